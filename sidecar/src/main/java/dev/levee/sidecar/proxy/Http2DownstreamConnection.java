package dev.levee.sidecar.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.util.ReferenceCountUtil;

/** A client's HTTP/2 connection. Each of its streams gets a {@link DownstreamConnection}. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection.
final class Http2DownstreamConnection extends ChannelInboundHandlerAdapter
    implements ProxyVerticle.Timed {
  static final int MAX_STREAMS = 128;

  private final ProxyVerticle loop;
  private final Channel channel;
  private final Http2Connection connection;
  private final Peer peer;
  private final boolean overCap;
  private final ResetBudget resets = new ResetBudget(this::retire);
  private int lastStreamSeen;
  private long idleMillis;
  private boolean toldToLeave;
  private boolean retired;

  private Http2DownstreamConnection(
      ProxyVerticle loop, Channel channel, Http2Connection connection, Peer peer, boolean overCap) {
    this.loop = loop;
    this.channel = channel;
    this.connection = connection;
    this.peer = peer;
    this.overCap = overCap;
    connection.addListener(resets);
  }

  static void serve(ChannelPipeline pipeline, ProxyVerticle loop, Peer peer, boolean overCap) {
    Http2FrameCodec codec =
        Http2ServerCodec.create(
            new Http2Settings()
                .maxConcurrentStreams(MAX_STREAMS)
                .maxHeaderListSize(loop.settings().maxHeaderBytes()));
    pipeline.addLast(
        codec,
        new Http2MultiplexHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel stream) {
                stream
                    .pipeline()
                    .addLast(
                        StreamDecoder.forRequests(),
                        new DownstreamConnection(loop, peer, overCap, null));
              }
            }),
        new Http2DownstreamConnection(loop, pipeline.channel(), codec.connection(), peer, overCap));
    // With room for every stream's window, one stream that is held back cannot stall the others.
    pipeline.writeAndFlush(
        new DefaultHttp2WindowUpdateFrame(2 * MAX_STREAMS * Http2CodecUtil.DEFAULT_WINDOW_SIZE));
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    loop.watch(this);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    loop.unwatch(this);
  }

  /** Asks the peer to reconnect, which costs an honest one none of its streams. */
  private void retire() {
    if (!retired && channel.isActive()) {
      retired = true;
      toldToLeave = true;
      loop.observer()
          .rejected(
              peer.address(), 429, "Too many HTTP/2 streams were reset; the peer must reconnect");
      // One set of streams may be on its way. A peer that opens more than that is cut off.
      channel.writeAndFlush(
          new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR).setExtraStreamIds(MAX_STREAMS));
    }
  }

  @Override
  public void tick(long millis) {
    resets.refill(millis);
    if ((overCap || loop.draining()) && !toldToLeave) {
      toldToLeave = true;
      // Streams that are already on their way are still served.
      channel.writeAndFlush(
          new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR).setExtraStreamIds(Integer.MAX_VALUE));
    }
    int lastStream = connection.remote().lastStreamCreated();
    boolean busy = connection.numActiveStreams() > 0 || lastStream != lastStreamSeen;
    lastStreamSeen = lastStream;
    idleMillis = busy && !(overCap && toldToLeave) ? 0 : idleMillis + millis;
    if (idleMillis > patienceMillis()) {
      channel.close();
    }
  }

  private long patienceMillis() {
    if (overCap) {
      return loop.settings().headerTimeoutMillis();
    }
    return retired ? 0 : loop.idleMillis();
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object connectionFrame) {
    ReferenceCountUtil.release(connectionFrame);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    ProxyConnection.reportIfOurs(loop, cause);
    Http2Exception breach = Http2CodecUtil.getEmbeddedHttp2Exception(cause);
    if (breach == null) {
      ctx.close();
    } else if (channel.isActive()) {
      // The codec closes the connection itself, with the right GOAWAY.
      loop.observer()
          .rejected(peer.address(), 400, "The HTTP/2 connection was closed with " + breach.error());
    }
  }
}
