package dev.levee.sidecar.warmup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** Reads the warm-up's own requests and their answers, which all state their length. */
final class Http1Message {
  private static final String LENGTH = "\r\nContent-Length: ";
  private static final int MAX_BYTES = 8192;
  private static final ThreadLocal<byte[]> BUFFER =
      ThreadLocal.withInitial(() -> new byte[MAX_BYTES]);

  private Http1Message() {}

  /** Gives the head and skips the body. Nothing may follow the message until it is answered. */
  static String read(InputStream in) throws IOException {
    byte[] buffer = BUFFER.get();
    int filled = 0;
    while (true) {
      int read = in.read(buffer, filled, buffer.length - filled);
      if (read <= 0) {
        throw new EOFException();
      }
      filled += read;
      String text = new String(buffer, 0, filled, ISO_8859_1);
      int end = text.indexOf("\r\n\r\n");
      if (end >= 0) {
        String head = text.substring(0, end + 4);
        in.skipNBytes(head.length() + bodyLength(head) - filled);
        return head;
      }
    }
  }

  private static int bodyLength(String head) {
    for (int at = head.indexOf('\r'); at >= 0; at = head.indexOf('\r', at + 1)) {
      if (head.regionMatches(true, at, LENGTH, 0, LENGTH.length())) {
        return Integer.parseInt(head, at + LENGTH.length(), head.indexOf('\r', at + 1), 10);
      }
    }
    return 0;
  }
}
