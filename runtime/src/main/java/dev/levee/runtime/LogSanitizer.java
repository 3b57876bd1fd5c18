package dev.levee.runtime;

import java.util.HexFormat;

/** Keeps text that a client chose from forging a log line or steering a terminal. */
public final class LogSanitizer {
  private LogSanitizer() {}

  /** The text with line breaks, control codes and changes of direction written as escapes. */
  public static String text(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (Character.getType(c)) {
        case Character.CONTROL,
            Character.FORMAT,
            Character.LINE_SEPARATOR,
            Character.PARAGRAPH_SEPARATOR ->
            out.append(c == '\n' ? "\\n" : "\\u" + HexFormat.of().toHexDigits(c));
        default -> out.append(c);
      }
    }
    return out.toString();
  }

  /** The text as a JSON string. */
  public static String quoted(String text) {
    return '"' + text(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
  }
}
