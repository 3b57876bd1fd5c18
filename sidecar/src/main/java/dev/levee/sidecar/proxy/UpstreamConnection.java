package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import dev.levee.sidecar.proxy.UpstreamListener.Loss;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2Stream;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An HTTP/1 connection to the app, lent to one relay after another; or one HTTP/2 stream. */
final class UpstreamConnection extends ProxyConnection {
  private final UpstreamServer app;
  private final @Nullable ResponseDecoder http1;
  private @Nullable UpstreamListener relay;
  private PinnedConnections.@Nullable Pin pin;
  private boolean reused;
  private boolean heard;
  private @Nullable Loss untaken;
  private @Nullable String trouble;
  private long idleMillis;

  private UpstreamConnection(
      ProxyVerticle loop, UpstreamServer app, @Nullable ResponseDecoder http1, boolean reused) {
    super(loop);
    this.app = app;
    this.http1 = http1;
    this.reused = reused;
  }

  static UpstreamConnection onConnection(
      ChannelPipeline pipeline, ProxyVerticle loop, UpstreamServer app) {
    // An app may refuse an upload and close. Its answer must be read although our writes fail.
    pipeline.channel().config().setAutoClose(false);
    ResponseDecoder decoder = new ResponseDecoder(loop.settings().maxHeaderBytes());
    UpstreamConnection link = new UpstreamConnection(loop, app, decoder, false);
    pipeline.addLast(decoder, link);
    return link;
  }

  static UpstreamConnection onStream(
      ChannelPipeline pipeline, ProxyVerticle loop, UpstreamServer app, boolean reused) {
    UpstreamConnection link = new UpstreamConnection(loop, app, null, reused);
    pipeline.addLast(StreamDecoder.forResponses(), link);
    return link;
  }

  @Override
  MessageWriter wire(ChannelHandlerContext ctx) {
    return http1 == null ? new Http2Writer(ctx, app.tls()) : new Http1Writer(ctx, loop());
  }

  UpstreamServer app() {
    return app;
  }

  boolean isHttp2() {
    return http1 == null;
  }

  /** The client that this connection belongs to, if it may not be shared. */
  PinnedConnections.@Nullable Pin pin() {
    return pin;
  }

  UpstreamConnection pinnedTo(PinnedConnections.@Nullable Pin owner) {
    pin = owner;
    return this;
  }

  /** Lets another listener hear the rest of the response. */
  void handTo(UpstreamListener listener) {
    relay = listener;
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

  void close() {
    relay = null;
    wire().abort();
  }

  @Override
  void read(Object message) {
    heard = true;
    if (relay == null) {
      ReferenceCountUtil.release(message);
      wire().abort();
    } else if (((HttpObject) message).decoderResult().isFailure()) {
      ReferenceCountUtil.release(message);
      Throwable cause = ((HttpObject) message).decoderResult().cause();
      // A message of Netty's may quote a header, so only its kind is told.
      String kind =
          cause instanceof InvalidResponseException
              ? cause.getMessage()
              : cause.getClass().getSimpleName();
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
      relay.appLeft(loss(), trouble == null ? cause : cause + " (" + trouble + ")");
    }
  }

  private Loss loss() {
    if (heard) {
      return Loss.BROKEN;
    }
    if (untaken != null) {
      return untaken;
    }
    if (channel() instanceof Http2StreamChannel stream
        && stream.stream().state() == Http2Stream.State.IDLE) {
      return Loss.REFUSED;
    }
    return reused ? Loss.STALE : Loss.BROKEN;
  }

  /** Netty shows a GOAWAY only to the streams that it leaves out. */
  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof Http2GoAwayFrame goAway) {
      untaken = goAway.lastStreamId() > 0 ? Loss.RETIRED : Loss.REFUSED;
    } else if (event instanceof Http2ResetFrame reset
        && reset.errorCode() == Http2Error.REFUSED_STREAM.code()) {
      untaken = Loss.REFUSED;
    }
    ReferenceCountUtil.release(event);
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
