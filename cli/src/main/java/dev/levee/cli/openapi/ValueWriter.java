package dev.levee.cli.openapi;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes new entries for a place in an existing text.
 *
 * @param step one level of the text's indentation
 */
record ValueWriter(String step) {
  private static final Pattern PLAIN =
      Pattern.compile("(?i)(?!(?:null|true|false|yes|no|on|off|y|n)$)[a-z$][\\w .,/+()$-]*(?<! )");

  /** An entry of a YAML block map, with its last line end. */
  String block(Object key, Object value, String indent) {
    return indent + scalar(key) + ":" + nested(value, indent + step);
  }

  private String nested(Object value, String indent) {
    StringBuilder text = new StringBuilder("\n");
    if (value instanceof Map<?, ?> map && !map.isEmpty()) {
      map.forEach((key, member) -> text.append(block(key, member, indent)));
    } else if (value instanceof List<?> list && !list.isEmpty()) {
      for (Object item : list) {
        text.append(indent).append("- ").append(nested(item, indent + "  ").stripLeading());
      }
    } else {
      return " " + scalar(value) + "\n";
    }
    return text.toString();
  }

  private String scalar(Object value) {
    return value instanceof String text && PLAIN.matcher(text).matches() ? text : flow(value, null);
  }

  /**
   * An entry of a JSON object, which is also one of a YAML flow map.
   *
   * @param indent that of the entry's first line, or null to write all of it on one line
   */
  String flow(Object key, Object value, @Nullable String indent) {
    return flow(key, null) + ": " + flow(value, indent);
  }

  private String flow(Object value, @Nullable String indent) {
    String inner = indent == null ? null : indent + step;
    if (value instanceof Map<?, ?> map) {
      return enclose(
          "{",
          map.entrySet().stream().map(e -> flow(e.getKey(), e.getValue(), inner)),
          "}",
          indent);
    } else if (value instanceof List<?> list) {
      return enclose("[", list.stream().map(item -> flow(item, inner)), "]", indent);
    }
    return value instanceof SourceNode.Literal literal ? literal.text() : quote((String) value);
  }

  private String enclose(String open, Stream<String> parts, String close, @Nullable String indent) {
    String newLine = indent == null ? "" : "\n" + indent + step;
    String inside = parts.collect(Collectors.joining(indent == null ? ", " : "," + newLine));
    return inside.isEmpty() || indent == null
        ? open + inside + close
        : open + newLine + inside + "\n" + indent + close;
  }

  /** Uses only the escapes that JSON and YAML share. */
  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\' || c == '\n') {
        quoted.append('\\').append(c == '\n' ? 'n' : c);
      } else if (Character.isISOControl(c) || c == 0x2028 || c == 0x2029 || c >= 0xfeff) {
        quoted.append(String.format("\\u%04x", (int) c));
      } else {
        quoted.append(c);
      }
    }
    return quoted.append('"').toString();
  }
}
