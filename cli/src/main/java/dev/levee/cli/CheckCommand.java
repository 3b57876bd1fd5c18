package dev.levee.cli;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.rule.Rules;
import dev.levee.runtime.GeoFiles;
import dev.levee.runtime.LogSanitizer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code levee check}. */
@Command(
    name = "check",
    description = "Validate a config with the real reader, and warn of likely mistakes.",
    footer = {"%nExample:", "  levee check examples/04-media.yaml"})
final class CheckCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      arity = "1..*",
      description = "The config. Several may be given.")
  private List<Path> files = List.of();

  @Option(names = "--strict", description = "Fail on warnings too.")
  private boolean strict;

  @Override
  public Integer call() {
    CommandLine command = requireNonNull(spec).commandLine();
    int status = 0;
    for (Path file : files) {
      ConfigReader.Loaded loaded = ConfigReader.read(file, System.getenv());
      loaded
          .findings()
          .forEach(finding -> command.getErr().println(LogSanitizer.text(finding.toString())));
      if (loaded.config() == null
          || !hasPlaces(file, loaded.config(), command)
          || (strict && !loaded.findings().isEmpty())) {
        status = 2;
      } else {
        command.getOut().println(file + " is valid: " + summary(loaded.config()));
      }
    }
    return status;
  }

  /** A missing database is only a warning, since configs are often checked on other machines. */
  private boolean hasPlaces(Path file, Config config, CommandLine command) {
    boolean usable = true;
    for (GeoFiles.Problem problem : GeoFiles.load(config.rules().clients().geo())) {
      String kind = problem.absent() ? ": warning: " : ": ";
      command.getErr().println(LogSanitizer.text(file + kind + problem.message()));
      usable &= problem.absent() && !strict;
    }
    return usable;
  }

  private static String summary(Config config) {
    Rules rules = config.rules();
    return String.join(
        ", ",
        "service " + config.service(),
        count(rules.tiers().size(), "tier"),
        count(rules.limitNames().size(), "limit")
            + (!rules.enabled()
                ? " (turned off)"
                : config.redis() == null ? " per pod" : " shared through Redis"),
        count(rules.filters().size(), "filter"),
        count(rules.keys().size(), "key"));
  }

  private static String count(int number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }
}
