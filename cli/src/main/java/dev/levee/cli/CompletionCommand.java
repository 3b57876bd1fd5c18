package dev.levee.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "completion",
    description = "Print a script that completes Levee's commands in bash and zsh.",
    footer = {"%nExample:", "  source <(levee completion)"})
final class CompletionCommand implements Runnable {
  @Spec CommandSpec spec;

  @Override
  public void run() {
    spec.commandLine().getOut().print(AutoComplete.bash("levee", spec.root().commandLine()));
    spec.commandLine().getOut().flush();
  }
}
