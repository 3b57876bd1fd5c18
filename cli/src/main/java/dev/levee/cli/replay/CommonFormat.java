package dev.levee.cli.replay;

import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The common and combined formats: {@code client ident user [time] "request" status size "referer"
 * "agent"}. Anything may stand before the client, such as a virtual host or a syslog header.
 */
final class CommonFormat {
  private static final Pattern UNCLOSED = Pattern.compile(" ([1-5][0-9]{2}) (?:[0-9]+|-)(?= |$)");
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
    int status = Integer.parseInt(line, statusAt, statusAt + 3, 10);

    int clientEnd = clientEnd(line, open - 1);
    int clientStart =
        Math.max(line.lastIndexOf(' ', clientEnd - 1), line.lastIndexOf(',', clientEnd - 1)) + 1;
    if (clientStart >= clientEnd) {
      return null;
    }
    String client = line.substring(clientStart, clientEnd);
    String request = unescape(line.substring(close + 3, end));
    return LogEntry.of(
        timeMillis, client, request, status, name -> header(name, line, clientStart, statusAt));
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

  private static @Nullable String header(String name, String line, int clientStart, int tail) {
    return switch (name) {
      case "referer" -> quoted(line, tail, 0);
      case "user-agent" -> quoted(line, tail, 1);
      case "x-forwarded-for" -> {
        // Logged in the client's place, or as a third quoted field as nginx's stock config does.
        String before = line.substring(0, clientStart).stripTrailing();
        yield before.endsWith(",") ? before : quoted(line, tail, 2);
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
          String value = unescape(line.substring(open + 1, quote));
          return value.equals("-") ? null : value;
        }
        open = quote;
      }
    }
    return null;
  }

  private static String unescape(String text) {
    if (text.indexOf('\\') < 0) {
      return text;
    }
    StringBuilder plain = new StringBuilder(text.length());
    int i = 0;
    while (i < text.length()) {
      if (text.startsWith("\\x", i)
          && i + 3 < text.length()
          && HexFormat.isHexDigit(text.charAt(i + 2))
          && HexFormat.isHexDigit(text.charAt(i + 3))) {
        plain.append((char) HexFormat.fromHexDigits(text, i + 2, i + 4));
        i += 4;
      } else {
        i += text.startsWith("\\\"", i) || text.startsWith("\\\\", i) ? 1 : 0;
        plain.append(text.charAt(i++));
      }
    }
    return plain.toString();
  }
}
