package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.LogConfig;
import dev.levee.core.net.Endpoint;
import java.io.PrintWriter;
import java.security.Security;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * How every command behaves: results on standard output, all else on standard error, no stack
 * traces, and one of three exit statuses.
 */
public final class Commands {
  public static final int DONE = 0;
  public static final int FAILED = 1;
  public static final int WRONG_USAGE = 2;

  private Commands() {}

  /** Runs a command as the whole of this process. */
  public static void exit(CommandLine command, String... arguments) {
    // Upstream names are followed as they change. Java would keep each answer for 30 s.
    Security.setProperty("networkaddress.cache.ttl", "5");
    Security.setProperty("networkaddress.cache.negative.ttl", "5");
    Logs.configure(LogConfig.DEFAULT);
    int status = command.execute(arguments);
    command.getOut().flush();
    Logs.flush();
    System.exit(status);
  }

  /** Gives a picocli command, and the subcommands that it declares, Levee's conventions. */
  public static CommandLine of(Object command) {
    CommandLine line =
        new CommandLine(command)
            .registerConverter(Endpoint.class, converter(Endpoint::parse))
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExpandAtFiles(false)
            .setUsageHelpWidth(100)
            .setUsageHelpLongOptionsMaxWidth(30)
            .setParameterExceptionHandler((wrong, arguments) -> wrongUsage(wrong))
            .setExecutionExceptionHandler(
                (thrown, failed, parsed) -> failed(thrown, failed.getErr()));
    addStandardOptions(line);
    return line;
  }

  /** Adapts a parser whose {@link IllegalArgumentException} speaks to the user. */
  public static <T> CommandLine.ITypeConverter<T> converter(Function<String, T> parser) {
    return text -> {
      try {
        return parser.apply(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    };
  }

  public static String version() {
    return requireNonNullElse(Commands.class.getPackage().getImplementationVersion(), "unpackaged");
  }

  private static void addStandardOptions(CommandLine line) {
    var spec = line.getCommandSpec().version("levee " + version());
    if (spec.findOption("--help") == null) {
      spec.mixinStandardHelpOptions(true);
    }
    spec.usageMessage().sortOptions(false).sortSynopsis(false);
    line.getSubcommands().values().forEach(Commands::addStandardOptions);
  }

  private static int wrongUsage(ParameterException wrong) {
    PrintWriter err = wrong.getCommandLine().getErr();
    err.println("levee: " + LogSanitizer.text(String.valueOf(wrong.getMessage())));
    UnmatchedArgumentException.printSuggestions(wrong, err);
    err.println("See '" + wrong.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return WRONG_USAGE;
  }

  private static int failed(Exception thrown, PrintWriter err) {
    if (System.getenv("LEVEE_DEBUG") != null) {
      thrown.printStackTrace(err);
    }
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof Failure failure) {
        err.println("levee: " + LogSanitizer.text(String.valueOf(failure.getMessage())));
        return failure.status();
      }
    }
    err.println(
        "levee: " + LogSanitizer.text(thrown.toString()) + "; set LEVEE_DEBUG=1 to see where");
    return FAILED;
  }
}
