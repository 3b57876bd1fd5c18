package dev.levee.core.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

/** Percent-decoding that never fails: a bad escape stays as it was written. */
public final class PercentDecoder {
  private PercentDecoder() {}

  /** Decodes text whose chars stand for bytes, and reads the result as UTF-8. */
  public static String decode(String text) {
    return unescape(text, true);
  }

  /** As {@link #decode}, with {@code +} for a space, as in queries and forms. */
  public static String decodeField(String text) {
    return decode(text.replace('+', ' '));
  }

  /** Reads text whose chars stand for bytes as UTF-8. */
  public static String utf8(String text) {
    return unescape(text, false);
  }

  private static String unescape(String text, boolean escapes) {
    int plain = 0;
    while (plain < text.length() && text.charAt(plain) != '%' && text.charAt(plain) < 0x80) {
      plain++;
    }
    if (plain == text.length()) {
      return text;
    }
    boolean wide = text.chars().anyMatch(c -> c > 0xff);
    byte[] bytes = text.getBytes(wide ? UTF_8 : ISO_8859_1);
    int length = 0;
    int i = 0;
    while (i < bytes.length) {
      int value =
          escapes && bytes[i] == '%' && i + 2 < bytes.length ? hex(bytes[i + 1], bytes[i + 2]) : -1;
      bytes[length++] = value < 0 ? bytes[i] : (byte) value;
      i += value < 0 ? 1 : 3;
    }
    return new String(bytes, 0, length, UTF_8);
  }

  /** The byte that an escape at this place stands for, or a negative number if there is none. */
  static int escapeAt(String text, int at) {
    return text.charAt(at) == '%' && at + 2 < text.length()
        ? hex(text.charAt(at + 1), text.charAt(at + 2))
        : -1;
  }

  /** The value of two hex digits, or a negative number. */
  private static int hex(int high, int low) {
    return Character.digit(high, 16) << 4 | Character.digit(low, 16);
  }
}
