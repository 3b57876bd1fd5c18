package dev.levee.sidecar.proxy;

import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;

/** Netty's response parser, told when the request was HEAD. */
final class ResponseDecoder extends HttpResponseDecoder {
  /** Apps set longer headers than they take: cookies, content security policies, links. */
  static final int MIN_HEADER_BYTES = 128 * 1024;

  private boolean headOnly;

  ResponseDecoder(int maxHeaderBytes) {
    super(
        RequestDecoder.config(Math.max(maxHeaderBytes, MIN_HEADER_BYTES))
            // CGI scripts and small servers end lines with a bare LF.
            .setStrictLineParsing(false));
  }

  void expect(HttpMethod method) {
    headOnly = method.equals(HttpMethod.HEAD);
  }

  /** Bytes past the end of a response would be taken for the start of the next. */
  boolean hasLeftovers() {
    return actualReadableBytes() > 0;
  }

  @Override
  protected boolean isContentAlwaysEmpty(HttpMessage message) {
    return headOnly
        || ((HttpResponse) message).status().code() == 101
        || super.isContentAlwaysEmpty(message);
  }
}
