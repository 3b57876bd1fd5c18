package dev.levee.cli;

import dev.levee.core.yaml.Suggestions;
import dev.levee.runtime.Failure;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Unlike picocli's own, this reaches nested commands, as in {@code levee help keys add}. */
@Command(
    name = "help",
    description = "Show the options of a command.",
    footer = {"%nExample:", "  levee help keys add"})
final class HelpCommand implements Runnable {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "COMMAND", description = "Default: list all commands.")
  List<String> names = new ArrayList<>();

  @Override
  public void run() {
    CommandLine command = spec.root().commandLine();
    for (String name : names) {
      CommandLine inner = command.getSubcommands().get(name);
      if (inner == null) {
        throw Failure.usage(
            "'%s' has no command '%s'; %s"
                .formatted(
                    command.getCommandSpec().qualifiedName(),
                    name,
                    command.getSubcommands().isEmpty()
                        ? "leave it out"
                        : Suggestions.advice(name, command.getSubcommands().keySet())));
      }
      command = inner;
    }
    command.usage(spec.commandLine().getOut());
  }
}
