package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a format that is written with nginx's {@code $variables}. */
final class NginxVariables {
  static final Pattern VARIABLE = Pattern.compile("\\$(?:\\{(\\w+)}|(\\w+))");

  private static final String TIME =
      "(?:\\d{1,2}/\\w{3}/\\d{4}:|\\d{4}-\\d\\d-\\d\\d[T ])\\d\\d:\\d\\d:\\d\\d(?:\\.\\d+)?"
          + "(?:Z| ?[+-]\\d\\d:?\\d\\d)?|\\d{10,19}(?:\\.\\d+)?";

  private NginxVariables() {}

  static List<LineTemplate.Part> parse(String format) {
    List<LineTemplate.Part> parts = new ArrayList<>();
    Matcher variable = VARIABLE.matcher(format);
    int at = 0;
    while (variable.find()) {
      addLiteral(parts, format.substring(at, variable.start()));
      parts.add(value(Objects.requireNonNullElse(variable.group(1), variable.group(2))));
      at = variable.end();
    }
    addLiteral(parts, format.substring(at));
    return parts;
  }

  static void addLiteral(List<LineTemplate.Part> parts, String text) {
    if (!text.isEmpty()) {
      parts.add(new LineTemplate.Literal(text));
    }
  }

  /** An unknown variable stands for any text, and {@code $_} for one word. */
  static LineTemplate.Value value(String name) {
    LogColumn column = LogColumn.named(name);
    String shape =
        switch (name) {
          case "_" -> "\\S+";
          case "is_args" -> "\\??";
          case "remote_port", "server_port" -> "\\d*|-";
          default -> shape(column.field());
        };
    return new LineTemplate.Value(column, shape);
  }

  private static @Nullable String shape(LogField field) {
    return switch (field) {
      case CLIENT -> "[\\w.:%\\[\\]-]+";
      case TIME -> TIME;
      case METHOD -> "[A-Za-z_-]*";
      case STATUS -> "\\d{3}|0|-1?";
      case SIZE -> "\\+?\\d+|-";
      default -> null;
    };
  }
}
