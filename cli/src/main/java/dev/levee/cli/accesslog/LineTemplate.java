package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads lines that consist of fixed text and values. A syslog or container prefix may come before
 * them, and further values after them.
 */
final class LineTemplate {
  /** A piece of a line. */
  sealed interface Part {}

  record Literal(String text) implements Part {}

  /**
   * @param shape a regular expression without groups, or null for any text
   */
  record Value(LogColumn column, @Nullable String shape) implements Part {}

  /** The line may end here, as it does in older versions of a format. */
  record MayEnd() implements Part {}

  private static final String PREFIX = "(?:[^\"]*?\\s)??";

  /** The second choice is for servers that do not escape quotes. */
  private static final String QUOTED = "(?:[^\"\\\\]++|\\\\.)*+|.*?";

  /** How often matching may read each char of a line. Backtracking would otherwise take hours. */
  private static final int MAX_READS_PER_CHAR = 400;

  private final List<LogColumn> columns = new ArrayList<>();
  private final Pattern pattern;
  private final UnaryOperator<String> unescape;
  private final boolean logsUrls;

  /**
   * @param logsUrls whether the server logs a whole URL where the client sent only a path
   */
  LineTemplate(List<Part> parts, UnaryOperator<String> unescape, boolean logsUrls) {
    this.unescape = unescape;
    this.logsUrls = logsUrls;
    StringBuilder regex = new StringBuilder(PREFIX);
    int optional = 0;
    for (int i = 0; i < parts.size(); i++) {
      Part next = i + 1 < parts.size() ? parts.get(i + 1) : null;
      if (parts.get(i) instanceof Literal literal) {
        regex.append(literal(literal.text(), next == null));
      } else if (parts.get(i) instanceof Value value) {
        columns.add(value.column());
        regex.append('(').append(shape(value, i > 0 ? parts.get(i - 1) : null, next)).append(')');
      } else {
        regex.append("(?:");
        optional++;
      }
    }
    regex.append(")?".repeat(optional)).append("(?=\\s|$)");
    pattern = Pattern.compile(regex.toString(), Pattern.DOTALL);
  }

  /** A last quote may be missing, because syslog and HAProxy cut long lines. */
  private static String literal(String text, boolean last) {
    return last && text.equals("\"") ? "(?:\"|$)" : Pattern.quote(text);
  }

  private static String shape(Value value, @Nullable Part previous, @Nullable Part next) {
    if (value.shape() != null) {
      return value.shape();
    }
    // Values with nothing between them are parts of a URL, as in $host$uri$is_args$args.
    LogField field = value.column().field();
    if (previous instanceof Value && field == LogField.QUERY) {
      // nginx writes a dash for an empty query even here.
      return next == null ? "(?<=\\?)\\S*|-?" : "(?<=\\?).*?|-?";
    }
    if (next instanceof Value) {
      return field == LogField.TARGET ? "[^?]*?" : "[^/?\\s\"]*";
    }
    if (next instanceof Literal literal) {
      // A space after a comma continues a list, such as X-Forwarded-For.
      return literal.text().startsWith("\"")
          ? QUOTED
          : literal.text().startsWith(" ") ? ".*?(?<!,)" : ".*?";
    }
    return field == LogField.HOST || field == LogField.TARGET ? "\\S*" : ".*";
  }

  @Nullable LogEntry parse(String line, LogTimes times) {
    Matcher matcher = pattern.matcher(new MeteredText(line));
    try {
      if (!matcher.lookingAt()) {
        return null;
      }
    } catch (TooManyReads e) {
      return null;
    }
    LogEntryBuilder entry = new LogEntryBuilder();
    for (int i = 0; i < columns.size(); i++) {
      if (columns.get(i).field() != LogField.IGNORED && matcher.start(i + 1) >= 0) {
        entry.put(columns.get(i), unescape.apply(matcher.group(i + 1)));
      }
    }
    return entry.build(times, logsUrls);
  }

  private static final class TooManyReads extends RuntimeException {
    private static final long serialVersionUID = 1;

    TooManyReads() {
      super(null, null, false, false);
    }
  }

  private static final class MeteredText implements CharSequence {
    private final String text;
    private long readsLeft;

    MeteredText(String text) {
      this.text = text;
      this.readsLeft = (long) MAX_READS_PER_CHAR * text.length();
    }

    @Override
    public char charAt(int index) {
      if (--readsLeft < 0) {
        throw new TooManyReads();
      }
      return text.charAt(index);
    }

    @Override
    public int length() {
      return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return text.substring(start, end);
    }

    @Override
    public String toString() {
      return text;
    }
  }
}
