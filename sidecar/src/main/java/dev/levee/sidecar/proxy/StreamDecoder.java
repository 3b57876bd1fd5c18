package dev.levee.sidecar.proxy;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderResult;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.util.ReferenceCountUtil;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Turns an HTTP/2 stream's frames into the messages of HTTP/1, so that one path serves both. */
final class StreamDecoder extends ChannelInboundHandlerAdapter {
  private final boolean requests;
  private boolean inBody;

  private StreamDecoder(boolean requests) {
    this.requests = requests;
  }

  static StreamDecoder forRequests() {
    return new StreamDecoder(true);
  }

  static StreamDecoder forResponses() {
    return new StreamDecoder(false);
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object frame) {
    if (frame instanceof Http2DataFrame data) {
      ctx.fireChannelRead(
          data.isEndStream()
              ? new DefaultLastHttpContent(data.content())
              : new DefaultHttpContent(data.content()));
    } else if (!(frame instanceof Http2HeadersFrame headers)) {
      ReferenceCountUtil.release(frame);
    } else if (inBody) {
      ctx.fireChannelRead(trailers(headers.headers()));
    } else {
      HttpMessage head = head(headers);
      inBody = !(head instanceof HttpResponse response && response.status().code() < 200);
      ctx.fireChannelRead(head);
      if (headers.isEndStream() || !inBody) {
        ctx.fireChannelRead(LastHttpContent.EMPTY_LAST_CONTENT);
      }
    }
  }

  private HttpMessage head(Http2HeadersFrame frame) {
    try {
      return requests ? request(frame.headers(), frame.isEndStream()) : response(frame.headers());
    } catch (IllegalArgumentException | TooLongHttpHeaderException e) {
      HttpMessage invalid =
          requests
              ? new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/")
              : new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.BAD_GATEWAY);
      invalid.setDecoderResult(DecoderResult.failure(e));
      return invalid;
    }
  }

  private static HttpRequest request(Http2Headers from, boolean ended) {
    if (from.size() > RequestDecoder.MAX_LINES) {
      throw new TooLongHttpHeaderException("too many lines");
    }
    HttpRequest head =
        new DefaultHttpRequest(
            HttpVersion.HTTP_1_1,
            HttpMethod.valueOf(Objects.toString(from.method(), "")),
            Objects.toString(from.path(), ""));
    HttpHeaders headers = head.headers();
    CharSequence authority = from.authority();
    if (authority != null && !from.contains(HttpHeaderNames.HOST, authority, true)) {
      // If a Host line disagrees there are now two, and the request is rejected.
      headers.add(HttpHeaderNames.HOST, authority);
    }
    copy(from, headers);
    List<String> crumbs = headers.getAll(HttpHeaderNames.COOKIE);
    if (crumbs.size() > 1) {
      headers.set(HttpHeaderNames.COOKIE, String.join("; ", crumbs));
    }
    if (!headers.contains(HttpHeaderNames.CONTENT_LENGTH)) {
      HttpUtil.setTransferEncodingChunked(head, !ended);
    }
    return head;
  }

  private static HttpResponse response(Http2Headers from) {
    HttpResponse head =
        new DefaultHttpResponse(
            HttpVersion.HTTP_1_1,
            HttpResponseStatus.parseLine(Objects.toString(from.status(), "")));
    copy(from, head.headers());
    return head;
  }

  private static LastHttpContent trailers(Http2Headers from) {
    LastHttpContent last = new DefaultLastHttpContent();
    try {
      copy(from, last.trailingHeaders());
    } catch (IllegalArgumentException e) {
      last.setDecoderResult(DecoderResult.failure(e));
    }
    return last;
  }

  /** The receiving table checks each name and value, so none can break an HTTP/1 line. */
  private static void copy(Http2Headers from, HttpHeaders to) {
    for (Map.Entry<CharSequence, CharSequence> line : from) {
      if (!Http2Headers.PseudoHeaderName.hasPseudoHeaderFormat(line.getKey())) {
        to.add(line.getKey(), line.getValue());
      }
    }
  }
}
