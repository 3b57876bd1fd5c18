package dev.levee.cli.init;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.cli.replay.LogInput;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Failure;
import dev.levee.runtime.UpstreamConverter;
import java.io.PrintWriter;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code levee init}. */
@Command(
    name = "init",
    description = "Print a commented first config, fitted to access logs if any are given.",
    footer = {
      "%nExamples:",
      "  levee init > levee.yaml",
      "  levee init /var/log/nginx/access.log* --upstream http://127.0.0.1:8000 > levee.yaml"
    })
public final class InitCommand implements Callable<Integer> {
  private static final int MAX_ENTRIES = 1_000_000;

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "LOG",
      description = "Logs, in any format that replay reads. With -, standard input.")
  List<String> logs = new ArrayList<>();

  @Mixin LogInput input;

  @Option(
      names = "--upstream",
      paramLabel = "URL",
      converter = UpstreamConverter.class,
      description = "The app (default: http://127.0.0.1:3000).")
  URI upstream = URI.create("http://127.0.0.1:3000");

  @Override
  public Integer call() {
    FirstConfig config =
        logs.isEmpty() ? FirstConfig.withoutLogs() : FirstConfig.fittedTo(readLogs());
    PrintWriter out = spec.commandLine().getOut();
    out.print(config.text(upstream.toString()));
    out.flush();
    return Commands.DONE;
  }

  private List<LogEntry> readLogs() {
    PrintWriter err = spec.commandLine().getErr();
    Deque<LogEntry> latest = new ArrayDeque<>();
    input.read(
        logs,
        err,
        entry -> {
          if (!entry.target().isEmpty() && latest.add(entry) && latest.size() > MAX_ENTRIES) {
            latest.remove();
          }
        });
    if (latest.isEmpty()) {
      throw Failure.of(
          "the logs hold no request; name a log with traffic in it, or none for a general config");
    }
    if (latest.size() == MAX_ENTRIES) {
      err.println(
          "levee: only the last million requests are used; try the result on all with 'levee replay'");
    }
    err.flush();
    return latest.stream().sorted(Comparator.comparingLong(LogEntry::timeMillis)).toList();
  }
}
