package dev.levee.cli.accesslog;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A format that the user describes in nginx's or Apache's notation. */
public final class CustomFormat {
  private static final int MAX_LENGTH = 4096;

  /** The start of a whole directive that was pasted from the server's config. */
  private static final Pattern DIRECTIVE =
      Pattern.compile("log_format\\s+\\S+\\s+(?:escape=\\w+\\s+)?|(?i:LogFormat)\\s+");

  private static final Pattern STRING =
      Pattern.compile("\\G\\s*+(?:'((?:[^'\\\\]++|\\\\.)*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\")");

  private final LineTemplate template;
  private boolean used;

  /**
   * @param written the format, or the whole {@code log_format} or {@code LogFormat} directive
   * @throws IllegalArgumentException saying what the format lacks
   */
  public CustomFormat(String written) {
    if (written.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("it is longer than " + MAX_LENGTH + " characters");
    }
    String format = unquote(written.strip());
    List<LineTemplate.Part> parts =
        NginxVariables.VARIABLE.matcher(format).find()
            ? NginxVariables.parse(format)
            : ApacheDirectives.parse(format);
    if (!has(parts, column -> true)) {
      throw new IllegalArgumentException(
          "it has no $variable of nginx and no directive of Apache; put it in single quotes, so"
              + " that the shell leaves it as it is");
    }
    require(
        has(parts, column -> column.field() == LogField.CLIENT || column.forwardsClient()),
        "client; add $remote_addr or %h");
    require(
        has(parts, LogField.TIME) || (has(parts, LogField.YEAR) && has(parts, LogField.SECOND)),
        "date and time; add $time_local, $time_iso8601, $msec or %t");
    require(
        has(parts, LogField.REQUEST) || has(parts, LogField.TARGET),
        "request; add $request, $request_uri, %r or %U");
    require(has(parts, LogField.STATUS), "status; add $status or %>s");
    template = new LineTemplate(parts, LogValues::unescape, false);
  }

  /** Whether any line has been read with this format. */
  public boolean used() {
    return used;
  }

  @Nullable LogEntry parse(String line, LogTimes times) {
    LogEntry entry = template.parse(line, times);
    used |= entry != null;
    return entry;
  }

  private static String unquote(String written) {
    String format = written;
    Matcher directive = DIRECTIVE.matcher(written);
    if (directive.lookingAt()) {
      StringBuilder joined = new StringBuilder();
      Matcher string = STRING.matcher(written.substring(directive.end()));
      while (string.find()) {
        joined.append(string.group(string.start(1) >= 0 ? 1 : 2));
      }
      format = joined.toString();
    }
    return format.replace("\\\"", "\"").replace("\\t", "\t").replace("\\n", "").strip();
  }

  private static boolean has(List<LineTemplate.Part> parts, LogField field) {
    return has(parts, column -> column.field() == field);
  }

  private static boolean has(List<LineTemplate.Part> parts, Predicate<LogColumn> test) {
    return parts.stream()
        .anyMatch(part -> part instanceof LineTemplate.Value value && test.test(value.column()));
  }

  private static void require(boolean present, String what) {
    if (!present) {
      throw new IllegalArgumentException("it has no " + what);
    }
  }
}
