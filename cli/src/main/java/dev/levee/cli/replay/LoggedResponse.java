package dev.levee.cli.replay;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.http.Response;
import java.util.List;

/** The app's answer, as far as a log line tells it. */
record LoggedResponse(LogEntry entry) implements Response {
  @Override
  public int status() {
    return entry.status();
  }

  @Override
  public List<String> headers(String name) {
    List<String> logged = entry.responseHeaders().get(name);
    if (logged != null) {
      return logged;
    }
    return name.equals("content-length") && entry.size() != LogEntry.NO_SIZE
        ? List.of(Long.toString(entry.size()))
        : List.of();
  }
}
