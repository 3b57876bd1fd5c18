package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a format that is written with the {@code %} directives of Apache's mod_log_config. */
final class ApacheDirectives {
  /** Status conditions and the choice between the first and the final request change nothing. */
  private static final Pattern DIRECTIVE =
      Pattern.compile("%[<>!\\d,]*+(?:\\{([^}]*+)})?[<>]?(\\^\\w\\w|[a-zA-Z%])");

  private static final Pattern TIME_DIRECTIVE = Pattern.compile("%(.)");

  private final List<LineTemplate.Part> parts = new ArrayList<>();

  private ApacheDirectives() {}

  static List<LineTemplate.Part> parse(String format) {
    ApacheDirectives reader = new ApacheDirectives();
    Matcher directive = DIRECTIVE.matcher(format);
    int at = 0;
    while (directive.find()) {
      reader.literal(format.substring(at, directive.start()));
      reader.directive(directive.group(2), Objects.requireNonNullElse(directive.group(1), ""));
      at = directive.end();
    }
    reader.literal(format.substring(at));
    return reader.parts;
  }

  private void directive(String letter, String argument) {
    switch (letter) {
      case "%" -> literal("%");
      case "a" -> variable(argument.equals("c") ? "ip" : "remote_addr");
      case "h" -> variable("remote_host");
      case "u" -> variable("remote_user");
      case "r" -> variable("request");
      case "m" -> variable("request_method");
      case "U" -> variable("uri");
      case "q" -> value(LogField.QUERY, "\\?.*?|");
      case "s" -> variable("status");
      case "b", "B" -> variable("body_bytes_sent");
      case "O" -> variable("bytes_sent");
      case "v" -> variable("server_name");
      case "V" -> variable("host");
      case "p" -> variable("server_port");
      case "i" -> variable("http_" + argument.toLowerCase(Locale.ROOT));
      case "o" -> variable("sent_http_" + argument.toLowerCase(Locale.ROOT));
      case "t" -> time(argument.replaceFirst("^(?:begin|end):?", ""));
      case "l", "H", "D", "T", "I", "S", "k", "P", "X", "A" -> variable("_");
      default -> variable("other");
    }
  }

  private void time(String format) {
    switch (format) {
      case "" -> {
        literal("[");
        variable("time_local");
        literal("]");
      }
      case "sec", "msec", "usec" -> variable("msec");
      case "msec_frac", "usec_frac" -> value(LogField.FRACTION, "\\d+");
      default -> strftime(format);
    }
  }

  private void strftime(String format) {
    Matcher directive = TIME_DIRECTIVE.matcher(format);
    int at = 0;
    while (directive.find()) {
      literal(format.substring(at, directive.start()));
      switch (directive.group(1)) {
        case "F" -> strftime("%Y-%m-%d");
        case "T" -> strftime("%H:%M:%S");
        case "R" -> strftime("%H:%M");
        case "Y" -> value(LogField.YEAR, "\\d{4}");
        case "m" -> value(LogField.MONTH, "\\d\\d");
        case "b", "h" -> value(LogField.MONTH, "\\w{3}");
        case "d", "e" -> value(LogField.DAY, "[ \\d]\\d");
        case "H" -> value(LogField.HOUR, "\\d\\d");
        case "M" -> value(LogField.MINUTE, "\\d\\d");
        case "S" -> value(LogField.SECOND, "\\d\\d");
        case "z" -> value(LogField.ZONE, "[+-]\\d{4}");
        case "s" -> variable("msec");
        case "a", "A", "Z" -> variable("_");
        default ->
            throw new IllegalArgumentException(
                "its time has "
                    + directive.group()
                    + ", which cannot be read; use %Y %m %b %d %e %H %M %S %F %T %z or %s");
      }
      at = directive.end();
    }
    literal(format.substring(at));
  }

  private void literal(String text) {
    NginxVariables.addLiteral(parts, text);
  }

  private void variable(String name) {
    parts.add(NginxVariables.value(name));
  }

  private void value(LogField field, String shape) {
    parts.add(new LineTemplate.Value(LogColumn.of(field), shape));
  }
}
