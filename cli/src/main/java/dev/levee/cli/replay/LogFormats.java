package dev.levee.cli.replay;

import org.jspecify.annotations.Nullable;

/** Recognises the format of each line by itself, so files of different servers can be joined. */
final class LogFormats {
  private final CommonFormat common = new CommonFormat();
  private final JsonFormat json = new JsonFormat(this::parse);

  /** Null if the line is no access log line. */
  @Nullable LogEntry parse(String line) {
    if (line.startsWith("{")) {
      return json.parse(line);
    }
    LogEntry entry = common.parse(line);
    // Container runtimes and syslog put a header before the JSON.
    int brace = entry == null ? line.indexOf("{\"") : -1;
    return brace < 0 ? entry : json.parse(line.substring(brace));
  }
}
