package dev.levee.cli.replay;

import static java.util.Objects.requireNonNull;

import dev.levee.cli.accesslog.CustomFormat;
import dev.levee.cli.accesslog.LogEntry;
import dev.levee.cli.accesslog.LogFormats;
import dev.levee.runtime.Failure;
import dev.levee.runtime.LogSanitizer;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import picocli.CommandLine.Option;

/** Reads the access logs that a command names, merged by time. */
public final class LogInput {
  private static final int PROGRESS_EVERY = 1024;

  @Option(
      names = "--log-format",
      paramLabel = "FORMAT",
      description =
          "The format of a log that is not recognised, with nginx's $variables or Apache's %% directives. May be repeated.")
  List<String> logFormats = new ArrayList<>();

  /** Gives each entry to {@code entries}, and notes on {@code err} what could not be read. */
  public void read(List<String> logs, PrintWriter err, Consumer<LogEntry> entries) {
    Summary summary = new Summary();
    read(logs, summary, err, entries);
    summary.notes().forEach(note -> err.println("levee: " + LogSanitizer.text(note)));
  }

  /** Returns the formats that no line fitted. Fails if no line could be read at all. */
  List<String> read(
      List<String> logs, Summary summary, PrintWriter err, Consumer<LogEntry> entries) {
    CustomFormat[] formats =
        logFormats.stream().map(LogInput::customFormat).toArray(CustomFormat[]::new);
    Progress progress = new Progress(err);
    List<LogFile> files = new ArrayList<>();
    try {
      for (String log :
          new LinkedHashSet<>(logs.isEmpty() ? List.of(LogFile.STANDARD_INPUT) : logs)) {
        files.add(new LogFile(log, new LogFormats(formats), summary));
      }
      PriorityQueue<LogFile> byTime =
          new PriorityQueue<>(
              Comparator.comparingLong(file -> requireNonNull(file.head()).timeMillis()));
      files.stream().filter(file -> file.head() != null).forEach(byTime::add);
      for (long played = 0; !byTime.isEmpty(); played++) {
        LogFile file = byTime.remove();
        LogEntry entry = requireNonNull(file.head());
        entries.accept(entry);
        file.advance();
        if (file.head() != null) {
          byTime.add(file);
        }
        if (played % PROGRESS_EVERY == 0) {
          progress.show(summary.lines, entry.timeMillis());
        }
      }
    } finally {
      progress.clear();
      files.forEach(LogFile::close);
    }
    if (summary.lines > 0 && summary.skipped == summary.lines) {
      throw Failure.of(
          (formats.length > 0
                  ? "no line fits --log-format or a built-in format"
                  : "no line is in the common or combined format, or another that is built in; describe the format with --log-format (for a JSON array, use jq -c '.[]')")
              + "; the first is "
              + summary.firstSkipped());
    }
    return IntStream.range(0, formats.length)
        .filter(i -> !formats[i].used() && summary.lines > 0)
        .mapToObj(logFormats::get)
        .toList();
  }

  private static CustomFormat customFormat(String written) {
    try {
      return new CustomFormat(written);
    } catch (IllegalArgumentException e) {
      throw Failure.usage("--log-format cannot be used: " + e.getMessage());
    }
  }
}
