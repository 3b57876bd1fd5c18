package dev.levee.cli.accesslog;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The common and combined formats: {@code client ident user [time] "request" status size "referer"
 * "agent"}. Anything may stand before the client, such as a virtual host or a syslog header.
 */
final class CommonFormat {
  private static final Pattern UNCLOSED = Pattern.compile(" ([1-5][0-9]{2}) (?:[0-9]+|-)(?= |$)");

  /** What Traefik writes for a request that got no answer. */
  private static final Pattern NO_STATUS = Pattern.compile(" [-0] (?:[0-9]+|-)(?: \"|$)");

  private static final Pattern BLANKS = Pattern.compile("[ \\t\\xa0]+");

  private final LogTimes times = new LogTimes();

  @Nullable LogEntry parse(String line) {
    LogEntry entry = parseTidy(line);
    return entry != null
        ? entry
        : parseTidy(BLANKS.matcher(line.replace("\u00c2\u00a0", " ")).replaceAll(" "));
  }

  private @Nullable LogEntry parseTidy(String line) {
    int close = line.indexOf("] \"");
    int open = line.lastIndexOf('[', close);
    if (open < 2 || line.charAt(open - 1) != ' ') {
      return null;
    }
    long timeMillis = times.millis(line.substring(open + 1, close));
    int end = requestEnd(line, close + 3);
    if (timeMillis == LogTimes.UNREADABLE || end < 0) {
      return null;
    }
    int statusAt = end + (line.charAt(end) == '"' ? 2 : 1);
    String status = word(line, statusAt);
    long size = LogValues.size(word(line, statusAt + status.length() + 1));

    int clientEnd = clientEnd(line, open - 1);
    int clientStart =
        Math.max(line.lastIndexOf(' ', clientEnd - 1), line.lastIndexOf(',', clientEnd - 1)) + 1;
    if (clientStart >= clientEnd) {
      return null;
    }
    String client = line.substring(clientStart, clientEnd);
    String request = LogValues.unescape(line.substring(close + 3, end));
    return LogEntry.of(
            timeMillis,
            client,
            request,
            LogValues.status(status),
            name -> header(name, line, client, clientStart, statusAt))
        .with(user(line, clientEnd, open - 1), size, Map.of());
  }

  private static String word(String line, int from) {
    int space = line.indexOf(' ', from);
    return line.substring(Math.min(from, line.length()), space < 0 ? line.length() : space);
  }

  /** The text between the ident and the time. Apache writes two quotes for an empty name. */
  private static @Nullable String user(String line, int clientEnd, int headEnd) {
    int start = line.indexOf(' ', clientEnd + 1) + 1;
    String user = start > 0 && start < headEnd ? line.substring(start, headEnd) : "-";
    return user.equals("-") || user.equals("\"\"") ? null : LogValues.unescape(user);
  }

  /** Before the ident, which is nearly always "-". A user name may hold spaces. */
  private static int clientEnd(String line, int headEnd) {
    int beforeUser = line.lastIndexOf(' ', headEnd - 1);
    int ident = line.lastIndexOf(" - ", beforeUser - 2);
    int beforeIdent = ident >= 0 ? ident : line.lastIndexOf(' ', beforeUser - 1);
    return beforeIdent >= 0 ? beforeIdent : beforeUser >= 0 ? beforeUser : headEnd;
  }

  /** Old servers escape nothing, so the request ends at the quote that a status follows. */
  private static int requestEnd(String line, int from) {
    int escaped = -1;
    for (int quote = line.indexOf('"', from); quote >= 0; quote = line.indexOf('"', quote + 1)) {
      if (isStatus(line, quote + 1)) {
        if (!isEscaped(line, quote)) {
          return quote;
        }
        escaped = quote;
      }
    }
    if (escaped >= 0) {
      return escaped;
    }
    Matcher unclosed = UNCLOSED.matcher(line);
    return unclosed.find(from) ? unclosed.start() : -1;
  }

  private static boolean isStatus(String line, int space) {
    return isThreeDigits(line, space)
        || NO_STATUS.matcher(line).region(space, line.length()).lookingAt();
  }

  private static boolean isThreeDigits(String line, int space) {
    if (space + 4 > line.length() || line.charAt(space) != ' ') {
      return false;
    }
    for (int i = space + 1; i < space + 4; i++) {
      if (line.charAt(i) < '0' || line.charAt(i) > '9') {
        return false;
      }
    }
    return space + 4 == line.length() || line.charAt(space + 4) == ' ';
  }

  private static boolean isEscaped(String line, int at) {
    int first = at;
    while (first > 0 && line.charAt(first - 1) == '\\') {
      first--;
    }
    return (at - first) % 2 == 1;
  }

  private static @Nullable String header(
      String name, String line, String client, int clientStart, int tail) {
    return switch (name) {
      case "referer" -> quoted(line, tail, 0);
      case "user-agent" -> quoted(line, tail, 1);
      case "x-forwarded-for" -> {
        // Logged in the client's place, or as a third quoted field as nginx's stock config does.
        String before = line.substring(0, clientStart).stripTrailing();
        String hops =
            before.endsWith(",") ? before.substring(0, before.length() - 1) : quoted(line, tail, 2);
        // Other servers have something else in that field: Traefik has the router's name.
        yield hops == null || LogValues.address(LogValues.lastHop(hops)) == null
            ? null
            : LogValues.forwardedBy(client, hops);
      }
      case "host" ->
          clientStart > 1
                  && line.indexOf(' ') == clientStart - 1
                  && line.charAt(clientStart - 2) != ','
              ? line.substring(0, clientStart - 1)
              : null;
      default -> null;
    };
  }

  private static @Nullable String quoted(String line, int from, int index) {
    int open = -1;
    int seen = 0;
    for (int quote = line.indexOf('"', from); quote >= 0; quote = line.indexOf('"', quote + 1)) {
      if (!isEscaped(line, quote)) {
        if (seen++ == 2 * index + 1) {
          String value = LogValues.unescape(line.substring(open + 1, quote));
          return value.equals("-") ? null : value;
        }
        open = quote;
      }
    }
    return null;
  }
}
