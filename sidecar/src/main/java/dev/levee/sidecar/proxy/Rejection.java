package dev.levee.sidecar.proxy;

import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.ContentLengthNotAllowedException;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.handler.codec.http.TransferEncodingNotAllowedException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Why a request gets no verdict and its connection is closed. */
enum Rejection {
  MALFORMED(400, "The request is not valid HTTP"),
  AMBIGUOUS_LENGTH(400, "The length of the body is ambiguous"),
  BAD_HOST(400, "The request must name exactly one host"),
  BAD_TARGET(400, "The request target is not valid"),
  SLOW_HEAD(408, "The headers took too long to arrive"),
  SLOW_BODY(408, "The body took too long to arrive"),
  /** The verdict rested on the start of a long body, and the rest would have changed it. */
  LATE_FIELD(
      413, "The body is too long to check; send its fields once, and before its long content"),
  LONG_TARGET(414, "The request target is too long"),
  LARGE_HEAD(431, "The headers are too large"),
  /** An app that says 200 to everything would open a tunnel past all limits. */
  CONNECT(501, "CONNECT is not supported"),
  UNKNOWN_CODING(501, "The only transfer coding supported is chunked"),
  UNKNOWN_VERSION(505, "This version of HTTP is not supported");

  private final int status;
  private final String reason;

  Rejection(int status, String reason) {
    this.status = status;
    this.reason = reason;
  }

  int status() {
    return status;
  }

  String reason() {
    return reason;
  }

  /** What is wrong with a head, if anything: whatever two parsers could read in two ways. */
  static @Nullable Rejection of(HttpRequest head) {
    if (head.decoderResult().isFailure()) {
      return of(head.decoderResult().cause());
    }
    HttpVersion version = head.protocolVersion();
    if (version.majorVersion() != 1 || version.minorVersion() > 1) {
      return UNKNOWN_VERSION;
    }
    if (head.method().name().equalsIgnoreCase("CONNECT")) {
      return CONNECT;
    }
    if (!isTarget(head.uri())) {
      return BAD_TARGET;
    }
    HttpHeaders headers = head.headers();
    List<String> hosts = headers.getAll(HttpHeaderNames.HOST);
    if (hosts.isEmpty() ? version.minorVersion() == 1 : hosts.size() > 1 || !isHost(hosts.get(0))) {
      return BAD_HOST;
    }
    return HopHeaders.hasPlainFraming(headers) ? null : UNKNOWN_CODING;
  }

  private static Rejection of(Throwable cause) {
    if (cause instanceof TooLongHttpLineException) {
      return LONG_TARGET;
    }
    if (cause instanceof TooLongFrameException) {
      return LARGE_HEAD;
    }
    return cause instanceof ContentLengthNotAllowedException
            || cause instanceof TransferEncodingNotAllowedException
        ? AMBIGUOUS_LENGTH
        : MALFORMED;
  }

  private static boolean isTarget(String target) {
    for (int i = 0; i < target.length(); i++) {
      if (target.charAt(i) <= ' ' || target.charAt(i) == 0x7f) {
        return false;
      }
    }
    return target.startsWith("/") || target.equals("*") || AbsoluteUris.authority(target) != null;
  }

  private static boolean isHost(String host) {
    for (int i = 0; i < host.length(); i++) {
      char c = host.charAt(i);
      if (c <= ' ' || c == '/' || c == '\\' || c == '?' || c == '#' || c == '@') {
        return false;
      }
    }
    return true;
  }
}
