package dev.levee.cli.replay;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One request of a log. As on the wire, each char of its text stands for one byte.
 *
 * @param client an address or a host name
 * @param target empty if the client sent nothing, or nothing that is HTTP
 * @param headers the few that were logged, by lower-case name
 */
record LogEntry(
    long timeMillis, String client, String method, String target, int status, Headers headers) {
  /** Most rules ask for no header, so they are found only on demand. */
  interface Headers {
    @Nullable String get(String name);
  }

  /** From a request line such as {@code GET /a HTTP/1.1}, whose target may hold spaces. */
  static LogEntry of(long timeMillis, String client, String request, int status, Headers headers) {
    int space = request.indexOf(' ');
    if (space < 1 || !isMethod(request, space)) {
      return new LogEntry(timeMillis, client, "", "", status, headers);
    }
    int last = request.lastIndexOf(' ');
    int end =
        last > space && request.regionMatches(true, last + 1, "HTTP", 0, 4)
            ? last
            : request.length();
    String method = request.substring(0, space).toUpperCase(Locale.ROOT);
    return new LogEntry(
        timeMillis, client, method, request.substring(space + 1, end).trim(), status, headers);
  }

  private static boolean isMethod(String request, int length) {
    for (int i = 0; i < length; i++) {
      char c = request.charAt(i);
      if (c > 'z' || !(Character.isLetter(c) || c == '-' || c == '_')) {
        return false;
      }
    }
    return true;
  }
}
