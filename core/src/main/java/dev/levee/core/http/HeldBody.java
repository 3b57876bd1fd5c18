package dev.levee.core.http;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/**
 * As much of a body as is held, inflated if it was compressed.
 *
 * @param whole false if the body goes on past these bytes
 * @param coding the {@code Content-Encoding} in lower case; empty for none
 * @param fault why these bytes are not all that was held: it inflates past the cap, or cannot be
 *     inflated
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or changed.
record HeldBody(byte[] bytes, boolean whole, String coding, Body.@Nullable Fault fault) {
  /** What is held may inflate to so many times {@code max_buffered_body}. */
  static final int MAX_INFLATION = 16;

  /** Takes more than {@code maxBytes} for the start of a longer body. */
  static HeldBody asSent(byte[] received, int maxBytes) {
    boolean whole = received.length <= maxBytes;
    return new HeldBody(whole ? received : Arrays.copyOf(received, maxBytes), whole, "", null);
  }

  /** These bytes with the request's {@code Content-Encoding} undone. */
  HeldBody inflated(Request request, int maxBytes) {
    String declared =
        String.join(",", request.headers("content-encoding")).strip().toLowerCase(Locale.ROOT);
    return switch (bytes.length == 0 && whole ? "" : declared) {
      case "", "identity" -> this;
      case "gzip", "x-gzip", "deflate" ->
          inflated(bytes, whole, declared, (long) MAX_INFLATION * maxBytes);
      default -> new HeldBody(bytes, whole, "", Body.Fault.MALFORMED);
    };
  }

  private static HeldBody inflated(byte[] held, boolean whole, String coding, long maxBytes) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (Decompressor decompressor = new Decompressor(coding.endsWith("gzip"))) {
      boolean withinCap =
          decompressor.inflate(
              ByteBuffer.wrap(held),
              maxBytes,
              piece -> out.write(piece.array(), piece.arrayOffset(), piece.limit()));
      if (!withinCap) {
        return new HeldBody(out.toByteArray(), false, coding, Body.Fault.OVERSIZED);
      }
      boolean cutShort = whole && !decompressor.finished();
      return new HeldBody(out.toByteArray(), whole, coding, cutShort ? Body.Fault.MALFORMED : null);
    } catch (DataFormatException e) {
      // An app may ignore a coding that is wrong, or use what came before the error.
      return new HeldBody(
          out.size() == 0 ? held : out.toByteArray(), whole, "", Body.Fault.MALFORMED);
    }
  }

  /** A watcher for the rest of the body, with nothing to look for yet. */
  LateFieldWatcher watcher() {
    return new LateFieldWatcher(
        bytes.length, coding.isEmpty() ? null : new Decompressor(coding.endsWith("gzip")));
  }
}
