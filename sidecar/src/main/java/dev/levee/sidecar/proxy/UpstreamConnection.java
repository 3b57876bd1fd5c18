package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An HTTP/1 connection to the app, lent to one relay after another; or one HTTP/2 stream. */
final class UpstreamConnection extends ProxyConnection {
  private final Upstream app;
  private final @Nullable ResponseDecoder http1;
  private @Nullable Relay relay;
  private boolean reused;
  private boolean heard;
  private boolean flushBeforeClosing;
  private @Nullable String trouble;
  private long idleMillis;

  private UpstreamConnection(
      ProxyVerticle loop, Upstream app, @Nullable ResponseDecoder http1, boolean reused) {
    super(loop);
    this.app = app;
    this.http1 = http1;
    this.reused = reused;
  }

  static UpstreamConnection onConnection(
      ChannelPipeline pipeline, ProxyVerticle loop, Upstream app) {
    // An app may refuse an upload and close. Its answer must be read although our writes fail.
    pipeline.channel().config().setAutoClose(false);
    ResponseDecoder decoder = new ResponseDecoder(loop.settings().maxHeaderBytes());
    UpstreamConnection link = new UpstreamConnection(loop, app, decoder, false);
    pipeline.addLast(decoder, link);
    return link;
  }

  static UpstreamConnection onStream(
      ChannelPipeline pipeline, ProxyVerticle loop, Upstream app, boolean reused) {
    UpstreamConnection link = new UpstreamConnection(loop, app, null, reused);
    pipeline.addLast(StreamDecoder.forResponses(), link);
    return link;
  }

  @Override
  MessageWriter wire(ChannelHandlerContext ctx) {
    return http1 == null ? new Http2Writer(ctx, app.tls()) : new Http1Writer(ctx, loop());
  }

  Upstream app() {
    return app;
  }

  void lendTo(Relay borrower, HttpMethod method) {
    relay = borrower;
    heard = false;
    if (http1 != null) {
      http1.expect(method);
    }
  }

  /** Makes it ready for another request, if it can take one. */
  boolean rest() {
    relay = null;
    if (http1 == null
        || http1.hasLeftovers()
        || trouble != null
        || !channel().isActive()
        || !writable()) {
      return false;
    }
    reused = true;
    idleMillis = 0;
    reading(true);
    return true;
  }

  long addIdleMillis(long millis) {
    idleMillis += millis;
    return idleMillis;
  }

  /** The last bytes of a tunnel still count, though their sender has left. */
  void flushBeforeClosing() {
    flushBeforeClosing = true;
  }

  void close() {
    relay = null;
    if (flushBeforeClosing && channel().isActive()) {
      long timer =
          loop().context().setTimer(loop().settings().bodyTimeoutMillis(), id -> wire().abort());
      Pipelines.when(
          wire().flushed(),
          () -> {
            loop().context().owner().cancelTimer(timer);
            wire().abort();
          });
    } else {
      wire().abort();
    }
  }

  @Override
  void read(Object message) {
    heard = true;
    if (relay == null) {
      ReferenceCountUtil.release(message);
      if (!flushBeforeClosing) {
        wire().abort();
      }
    } else if (message instanceof ByteBuf tunnelled) {
      relay.fromApp(new DefaultHttpContent(tunnelled));
    } else if (((HttpObject) message).decoderResult().isFailure()) {
      ReferenceCountUtil.release(message);
      // The parser's message may quote a header, so only its kind is told.
      String kind = ((HttpObject) message).decoderResult().cause().getClass().getSimpleName();
      relay.fail(RefusalCode.UPSTREAM_UNREACHABLE, "the app sent invalid HTTP (" + kind + ")");
    } else if (!(message instanceof DefaultHttpResponse head)) {
      relay.fromApp((HttpContent) message);
    } else if (head.status().code() < 100
        || head.status().code() > 999
        || !HopHeaders.hasPlainFraming(head.headers())) {
      relay.fail(
          RefusalCode.UPSTREAM_UNREACHABLE, "the app sent an unknown status or transfer coding");
    } else {
      relay.fromApp(head);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    if (relay != null) {
      relay.flushResponse();
    }
  }

  @Override
  void writabilityChanged() {
    if (relay != null) {
      relay.paceClient();
    }
  }

  @Override
  void closed() {
    if (relay != null) {
      String cause = http1 == null ? "the app reset the stream" : "the app closed the connection";
      relay.appLeft(reused && !heard, trouble == null ? cause : cause + " (" + trouble + ")");
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    reportIfOurs(loop(), cause);
    trouble = cause instanceof IOException ? cause.getMessage() : cause.getClass().getSimpleName();
    // A failed read closes the channel by itself, and a failed write must not.
    if (!(cause instanceof IOException)) {
      wire().abort();
    }
  }
}
