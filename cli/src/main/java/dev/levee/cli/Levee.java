package dev.levee.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.cli.demo.DemoCommand;
import dev.levee.cli.explain.ExplainCommand;
import dev.levee.cli.init.InitCommand;
import dev.levee.cli.local.UpCommand;
import dev.levee.cli.openapi.OpenApiCommand;
import dev.levee.cli.operate.AttacksCommand;
import dev.levee.cli.operate.BlockCommand;
import dev.levee.cli.operate.BlocksCommand;
import dev.levee.cli.operate.KeysCommand;
import dev.levee.cli.operate.StatusCommand;
import dev.levee.cli.operate.TightenCommand;
import dev.levee.cli.operate.UnblockCommand;
import dev.levee.cli.operate.UsageCommand;
import dev.levee.cli.replay.ReplayCommand;
import dev.levee.detector.DetectorCommand;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Failure;
import dev.levee.sidecar.SidecarCommand;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code levee} command. Each subcommand's help ends with an example, in its footer. */
@Command(
    name = "levee",
    description = "Rate limiting and attack detection for HTTP services.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      DemoCommand.class,
      InitCommand.class,
      UpCommand.class,
      SidecarCommand.class,
      DetectorCommand.class,
      ReplayCommand.class,
      CheckCommand.class,
      ExplainCommand.class,
      OpenApiCommand.class,
      StatusCommand.class,
      BlocksCommand.class,
      BlockCommand.class,
      UnblockCommand.class,
      TightenCommand.class,
      AttacksCommand.class,
      UsageCommand.class,
      KeysCommand.class,
      CompletionCommand.class,
      VersionCommand.class,
      HelpCommand.class,
    },
    footer = {
      "%nExamples:",
      "  levee demo",
      "  levee up --upstream http://127.0.0.1:3000",
      "%nExit status: 0 done, 1 failed, 2 wrong usage or config."
    })
public final class Levee implements Callable<Integer> {
  private Levee() {}

  public static void main(String[] arguments) {
    Commands.exit(commandLine(), arguments);
  }

  /**
   * The whole command, to run in this JVM. Its output goes where {@code setOut} and {@code setErr}
   * say.
   */
  public static CommandLine commandLine() {
    CommandLine line = Commands.of(new Levee());
    // A document stays UTF-8 in any locale. The default is set first, or it would replace this.
    line.setOut(line.getOut());
    Writer document = new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8);
    requireNonNull(line.getSubcommands().get("openapi")).setOut(new PrintWriter(document));
    return line;
  }

  @Override
  public Integer call() {
    throw Failure.usage(
        "no command was given; 'levee --help' lists them, and 'levee demo' shows Levee at work");
  }
}
