package dev.levee.sidecar.proxy;

import dev.levee.core.config.ProxyConfig;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One event loop's HTTP/2 connections to the app. Another is opened when all are full. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection.
final class Http2UpstreamPool {
  /** Each stream's window bounds memory. This one is only kept from stalling them together. */
  private static final int CONNECTION_WINDOW = 1 << 30;

  private final ProxyVerticle loop;
  private final UpstreamConnector connector;
  private final UpstreamServer app;
  private final List<Session> sessions = new ArrayList<>();
  private @Nullable Future<Session> dialling;
  private boolean retired;

  Http2UpstreamPool(ProxyVerticle loop, UpstreamConnector connector, UpstreamServer app) {
    this.loop = loop;
    this.connector = connector;
    this.app = app;
  }

  Future<UpstreamConnection> openStream() {
    for (Session session : sessions) {
      if (session.hasRoom()) {
        return session.openStream();
      }
    }
    if (dialling == null || dialling.isComplete()) {
      dialling =
          connector.dial(app, true).compose(pipeline -> new Session(pipeline).ready.future());
    }
    // Those that waited for the same connection may have filled it.
    return dialling.compose(
        session -> session.hasRoom() || !session.used ? session.openStream() : openStream());
  }

  /** Closes each connection once its streams have ended. */
  void retire() {
    retired = true;
  }

  private final class Session extends ChannelInboundHandlerAdapter implements ProxyVerticle.Timed {
    private final Channel channel;
    private final Http2Connection connection;

    /** Completes with the app's settings, which say how many streams it takes. */
    private final Promise<Session> ready = loop.context().promise();

    private boolean used;
    private long idleMillis;

    Session(ChannelPipeline pipeline) {
      Http2FrameCodec codec =
          Http2FrameCodecBuilder.forClient()
              .initialSettings(
                  new Http2Settings()
                      .pushEnabled(false)
                      .maxHeaderListSize(
                          Math.max(
                              ResponseDecoder.MIN_HEADER_BYTES, loop.settings().maxHeaderBytes())))
              .gracefulShutdownTimeoutMillis(0)
              .build();
      channel = pipeline.channel();
      connection = codec.connection();
      pipeline.addLast(codec, new Http2MultiplexHandler(new ChannelInboundHandlerAdapter()), this);
      pipeline.writeAndFlush(new DefaultHttp2WindowUpdateFrame(CONNECTION_WINDOW));
      loop.watch(this);
    }

    boolean hasRoom() {
      return channel.isActive()
          && !connection.goAwayReceived()
          && connection.local().canOpenStream()
          // Stream numbers end at 2^31.
          && connection.local().lastStreamCreated() < 1 << 30;
    }

    Future<UpstreamConnection> openStream() {
      boolean reused = used;
      used = true;
      idleMillis = 0;
      Promise<Http2StreamChannel> opened = loop.context().promise();
      var opening = new Http2StreamChannelBootstrap(channel).open();
      opening.addListener(done -> opened.complete(opening.getNow(), opening.cause()));
      return opened
          .future()
          .map(stream -> UpstreamConnection.onStream(stream.pipeline(), loop, app, reused));
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object frame) {
      if (frame instanceof Http2SettingsFrame && !ready.future().isComplete()) {
        sessions.add(this);
        ready.complete(this);
      }
      ReferenceCountUtil.release(frame);
    }

    @Override
    public void tick(long millis) {
      idleMillis = connection.numActiveStreams() > 0 ? 0 : idleMillis + millis;
      ProxyConfig config = loop.settings();
      long patienceMillis =
          !ready.future().isComplete()
              ? config.connectTimeoutMillis()
              : retired || connection.goAwayReceived() ? 0 : config.idleTimeoutMillis();
      if (idleMillis > patienceMillis) {
        channel.close();
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext ctx) {
      loop.unwatch(this);
      sessions.remove(this);
      ready.tryFail("it does not speak HTTP/2; see proxy.upstream_protocol");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      ProxyConnection.reportIfOurs(loop, cause);
      ctx.close();
    }
  }
}
