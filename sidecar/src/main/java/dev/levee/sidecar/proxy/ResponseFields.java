package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.HttpHeaderValidationUtil;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the header or trailer lines of a response in clean form. A line that is no valid field is
 * dropped, since strict clients would refuse the whole response for it.
 */
final class ResponseFields {
  /** Each name and value is checked here already. */
  private static final DefaultHttpHeadersFactory UNCHECKED =
      DefaultHttpHeadersFactory.headersFactory().withValidation(false);

  private final HttpHeaders fields = UNCHECKED.newHeaders();

  /** The last field waits here, because the next line may continue it. */
  private @Nullable AsciiString name;

  private String value = "";

  /** Takes a line that is not empty, without its ending. It may change the bytes. */
  void add(byte[] line, int length) throws InvalidResponseException {
    if (name != null && isBlank(line[0])) {
      value = (value + " " + text(line, 0, length)).trim();
      return;
    }
    addWaiting();
    int colon = 0;
    while (colon < length && line[colon] != ':') {
      colon++;
    }
    int nameEnd = colon;
    while (nameEnd > 0 && isBlank(line[nameEnd - 1])) {
      nameEnd--;
    }
    AsciiString candidate = new AsciiString(line, 0, nameEnd, true);
    if (colon < length && nameEnd > 0 && HttpHeaderValidationUtil.validateToken(candidate) < 0) {
      name = candidate;
      value = text(line, colon + 1, length);
    } else if (mayBeFraming(text(line, 0, length))) {
      throw new InvalidResponseException("a malformed Content-Length or Transfer-Encoding line");
    }
  }

  HttpHeaders finish() {
    addWaiting();
    return fields;
  }

  private void addWaiting() {
    if (name != null) {
      fields.add(name, value);
      name = null;
    }
  }

  private static boolean mayBeFraming(String line) {
    String letters = line.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
    return letters.startsWith("contentlength") || letters.startsWith("transferencoding");
  }

  /** A part of a line, trimmed, with a space in place of each control character. */
  static String text(byte[] line, int from, int to) throws InvalidResponseException {
    for (int i = from; i < to; i++) {
      byte next = line[i];
      if ((next >= 0 && next < ' ' && next != '\t') || next == 0x7f) {
        if (next == '\r' || next == 0) {
          // The app may have meant either as the end of a line.
          throw new InvalidResponseException("a bare CR or a NUL in a line");
        }
        line[i] = ' ';
      }
    }
    int start = from;
    int end = to;
    while (start < end && isBlank(line[start])) {
      start++;
    }
    while (end > start && isBlank(line[end - 1])) {
      end--;
    }
    return new String(line, start, end - start, ISO_8859_1);
  }

  static boolean isBlank(byte character) {
    return character == ' ' || character == '\t';
  }
}
