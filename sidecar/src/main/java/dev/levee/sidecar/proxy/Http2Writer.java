package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/** HTTP/2 framing on one stream. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the stream.
final class Http2Writer implements MessageWriter {
  private final ChannelHandlerContext ctx;
  private final boolean tls;

  /**
   * A head waits here to see whether the message ends with it: gRPC reads a status from a head only
   * if that head ends the stream.
   */
  private @Nullable Http2Headers head;

  private ChannelFuture lastWrite;

  Http2Writer(ChannelHandlerContext ctx, boolean tls) {
    this.ctx = ctx;
    this.tls = tls;
    this.lastWrite = ctx.newSucceededFuture();
  }

  @Override
  public void request(HttpMethod method, String target, HeaderList fields, boolean unsized) {
    head =
        headers(fields)
            .method(method.asciiName())
            .scheme(tls ? "https" : "http")
            .path(AbsoluteUris.originForm(target));
    CharSequence host = head.getAndRemove(HttpHeaderNames.HOST);
    if (host != null) {
      head.authority(host);
    }
  }

  @Override
  public void response(HttpResponseStatus status, HeaderList fields, boolean unsized) {
    head = headers(fields).status(status.codeAsText());
  }

  @Override
  public void interim(HttpResponseStatus status, HeaderList fields) {
    response(status, fields, false);
    queueHead(false);
  }

  @Override
  public void data(ByteBuf piece) {
    if (piece.isReadable()) {
      queueHead(false);
      lastWrite = ctx.write(new DefaultHttp2DataFrame(piece));
    } else {
      piece.release();
    }
  }

  @Override
  public void end(@Nullable HeaderList trailers) {
    if (trailers != null) {
      queueHead(false);
      lastWrite = ctx.write(new DefaultHttp2HeadersFrame(headers(trailers), true));
    } else if (head != null) {
      queueHead(true);
    } else {
      lastWrite = ctx.write(new DefaultHttp2DataFrame(true));
    }
  }

  private void queueHead(boolean last) {
    Http2Headers ready = head;
    if (ready != null) {
      head = null;
      lastWrite = ctx.write(new DefaultHttp2HeadersFrame(ready, last));
    }
  }

  private static Http2Headers headers(HeaderList fields) {
    Http2Headers headers = new DefaultHttp2Headers(false);
    for (int line = 0; line < fields.size(); line++) {
      headers.add(AsciiString.of(fields.name(line)).toLowerCase(), fields.value(line));
    }
    return headers;
  }

  @Override
  public void flush() {
    queueHead(false);
    ctx.flush();
  }

  @Override
  public ChannelFuture flushed() {
    flush();
    return lastWrite;
  }

  @Override
  public void hangUp() {
    if (ctx.channel().isActive()) {
      ctx.writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.NO_ERROR));
    }
  }

  @Override
  public void abort() {
    ctx.close();
  }
}
