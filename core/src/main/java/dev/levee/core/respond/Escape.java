package dev.levee.core.respond;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.HexFormat;
import java.util.Locale;

/** Keeps a value as text, whatever it is put into. */
enum Escape {
  HEADER,
  JSON,
  MARKUP,
  PLAIN;

  static Escape forType(String contentType) {
    String type = contentType.toLowerCase(Locale.ROOT);
    return type.contains("json")
        ? JSON
        : type.contains("html") || type.contains("xml") ? MARKUP : PLAIN;
  }

  String apply(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
      append(text.codePointAt(i), out);
    }
    return out.toString();
  }

  private void append(int c, StringBuilder out) {
    boolean control = Character.isISOControl(c) || c == 0x2028 || c == 0x2029;
    if (this == HEADER && (control || c > '~' || c == '"' || c == '\\')) {
      out.append(URLEncoder.encode(Character.toString(c), UTF_8));
    } else if (this == JSON && (control || "\"\\<>".indexOf(c) >= 0)) {
      out.append("\\u").append(HexFormat.of().toHexDigits((char) c));
    } else if (this == MARKUP && "<>&\"'`=\\".indexOf(c) >= 0) {
      out.append("&#").append(c).append(';');
    } else {
      out.appendCodePoint(control ? ' ' : c);
    }
  }
}
