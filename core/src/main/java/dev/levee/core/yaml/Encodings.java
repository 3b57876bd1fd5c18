package dev.levee.core.yaml;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;

/** Tells how a text file was saved, from its first bytes. */
public final class Encodings {
  /** What a byte that is not valid in the detected encoding becomes. */
  public static final char UNREADABLE = '\uFFFD';

  private Encodings() {}

  /**
   * UTF-16 and UTF-32 show by their byte-order mark, or by the zero bytes of an ASCII first
   * character. Anything else is taken for UTF-8. Decoding leaves the mark in place, as U+FEFF.
   */
  public static Charset detect(byte[] head) {
    int[] b = {-1, -1, -1, -1};
    for (int i = 0; i < Math.min(4, head.length); i++) {
      b[i] = head[i] & 255;
    }
    boolean little = (b[0] == 0xFF && b[1] == 0xFE) || (b[0] > 0 && b[1] == 0);
    if (little) {
      return b[2] == 0 && b[3] == 0 ? Charset.forName("UTF-32LE") : StandardCharsets.UTF_16LE;
    }
    if (b[0] == 0 && b[1] == 0 && (b[2] == 0xFE || (b[2] == 0 && b[3] > 0))) {
      return Charset.forName("UTF-32BE");
    }
    return (b[0] == 0xFE && b[1] == 0xFF) || (b[0] == 0 && b[1] > 0)
        ? StandardCharsets.UTF_16BE
        : UTF_8;
  }

  /** The whole file as text, with no byte-order mark, no DOS end mark and Unix line ends. */
  public static String decode(byte[] content) {
    String text = new String(content, detect(content)).replace("\uFEFF", "");
    if (text.endsWith("\u001a")) {
      text = text.substring(0, text.length() - 1);
    }
    return text.indexOf('\r') < 0 ? text : text.replaceAll("\r{1,2}\n|\r", "\n");
  }
}
