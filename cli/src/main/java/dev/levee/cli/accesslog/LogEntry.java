package dev.levee.cli.accesslog;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One request of a log. As on the wire, each char of its text stands for one byte.
 *
 * @param client an address or a host name
 * @param target empty if the client sent nothing, or nothing that is HTTP
 * @param status {@link #NO_STATUS} if the request got no answer
 * @param headers the request headers that were logged. Caddy logs credentials as {@code REDACTED}
 * @param user the logged user name. nginx and Apache log it even when the password was wrong
 * @param size the bytes of the response's body, or of the whole response if the log has only those;
 *     or {@link #NO_SIZE}
 * @param responseHeaders the response headers that were logged, by lower-case name
 */
public record LogEntry(
    long timeMillis,
    String client,
    String method,
    String target,
    int status,
    Headers headers,
    @Nullable String user,
    long size,
    Map<String, List<String>> responseHeaders) {
  public static final int NO_STATUS = 0;
  public static final long NO_SIZE = -1;

  /** These stand for the method where the client sent something other than HTTP. */
  public static final String NOT_HTTP = "?";

  public static final String TLS = "?TLS";

  /** What Envoy and AWS log for a connection to a port that was never meant for HTTP. */
  private static final String TCP_CONNECTION = "- - -";

  private static final char TLS_RECORD = 0x16;

  /** Looks a header up by its lower-case name. Most rules ask for none, so this can be lazy. */
  public interface Headers {
    @Nullable String get(String name);
  }

  /** From a request line such as {@code GET /a HTTP/1.1}, whose target may hold spaces. */
  public static LogEntry of(
      long timeMillis, String client, String request, int status, Headers headers) {
    int space = request.indexOf(' ');
    String method = "";
    String target = "";
    if (space > 0 && isMethod(request, space)) {
      int last = request.lastIndexOf(' ');
      boolean hasVersion = last > space && request.regionMatches(true, last + 1, "HTTP", 0, 4);
      method = request.substring(0, space).toUpperCase(Locale.ROOT);
      target = request.substring(space + 1, hasVersion ? last : request.length()).trim();
    } else if (request.strip().length() > 1 && !request.strip().equals(TCP_CONNECTION)) {
      method = request.charAt(0) == TLS_RECORD ? TLS : NOT_HTTP;
    }
    return new LogEntry(
        timeMillis, client, method, target, status, headers, null, NO_SIZE, Map.of());
  }

  /** This entry with what the log says about the user and the response. */
  public LogEntry with(
      @Nullable String user, long size, Map<String, List<String>> responseHeaders) {
    return new LogEntry(
        timeMillis, client, method, target, status, headers, user, size, responseHeaders);
  }

  private static boolean isMethod(String request, int length) {
    for (int i = 0; i < length; i++) {
      char c = request.charAt(i);
      if (c > 'z' || !(Character.isLetter(c) || (i > 0 && (c == '-' || c == '_')))) {
        return false;
      }
    }
    return true;
  }
}
