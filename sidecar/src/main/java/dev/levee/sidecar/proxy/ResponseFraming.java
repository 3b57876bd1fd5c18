package dev.levee.sidecar.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import java.util.List;

/** Finds where a response's body ends, and refuses whatever leaves that in doubt. */
final class ResponseFraming {
  static final long UNTIL_CLOSE = -1;
  static final long CHUNKED = -2;

  private ResponseFraming() {}

  /**
   * The body's length, {@link #UNTIL_CLOSE} or {@link #CHUNKED}. Leaves the head with at most one
   * {@code Content-Length}, and no {@code Transfer-Encoding}.
   */
  static long settle(HttpResponse head, boolean bodiless) throws InvalidResponseException {
    HttpHeaders headers = head.headers();
    long length = contentLength(headers);
    if (headers.contains(TRANSFER_ENCODING)) {
      List<String> codings = headers.getAll(TRANSFER_ENCODING);
      headers.remove(TRANSFER_ENCODING);
      if (!bodiless && isChunked(codings)) {
        if (length != UNTIL_CLOSE || head.protocolVersion().minorVersion() == 0) {
          throw new InvalidResponseException("chunks with a Content-Length, or in HTTP/1.0");
        }
        return CHUNKED;
      }
    }
    return bodiless ? 0 : length;
  }

  private static long contentLength(HttpHeaders headers) throws InvalidResponseException {
    List<String> lines = headers.getAll(CONTENT_LENGTH);
    try {
      long length = HttpUtil.normalizeAndGetContentLength(lines, false, true);
      if (lines.size() > 1 || (lines.size() == 1 && lines.get(0).indexOf(',') >= 0)) {
        headers.set("Content-Length", length);
      }
      return length;
    } catch (IllegalArgumentException e) {
      throw new InvalidResponseException("a Content-Length that is malformed, or two that differ");
    }
  }

  /** {@code identity} once meant "no coding", and old servers still send it. */
  private static boolean isChunked(List<String> lines) throws InvalidResponseException {
    if (lines.size() == 1 && lines.get(0).equals("chunked")) {
      return true;
    }
    boolean chunked = false;
    for (String line : lines) {
      for (String item : line.split(",", -1)) {
        String coding = item.trim();
        if (!chunked && coding.equalsIgnoreCase("chunked")) {
          chunked = true;
        } else if (!coding.isEmpty() && (chunked || !coding.equalsIgnoreCase("identity"))) {
          throw new InvalidResponseException("a transfer coding other than chunked");
        }
      }
    }
    return chunked;
  }

  /** The size on a chunk's first line. White space and extensions may follow it. */
  static long chunkSize(byte[] line, int length, boolean endsInCrLf)
      throws InvalidResponseException {
    long size = 0;
    int at = 0;
    for (; at < length && Character.digit(line[at], 16) >= 0 && size < 1L << 56; at++) {
      size = 16 * size + Character.digit(line[at], 16);
    }
    // Parsers disagree on whether a bare LF ends an extension.
    String rest = at == length ? "" : ResponseFields.text(line, at, length);
    if (at == 0 || !(rest.isEmpty() || (rest.startsWith(";") && endsInCrLf))) {
      throw new InvalidResponseException("a malformed chunk size");
    }
    return size;
  }
}
