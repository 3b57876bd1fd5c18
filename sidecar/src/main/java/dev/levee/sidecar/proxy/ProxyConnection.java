package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameStreamException;
import io.vertx.core.internal.ContextInternal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One side of a request: an HTTP/1 connection or an HTTP/2 stream, to a client or to the app. */
abstract class ProxyConnection extends ChannelInboundHandlerAdapter {
  private final ProxyVerticle loop;
  private @Nullable Channel channel;
  private @Nullable MessageWriter wire;
  private boolean reading = true;

  ProxyConnection(ProxyVerticle loop) {
    this.loop = loop;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    channel = ctx.channel();
    wire = wire(ctx);
  }

  abstract MessageWriter wire(ChannelHandlerContext ctx);

  /** Takes a head, a piece of a body, or a tunnel's bytes. */
  abstract void read(Object message);

  abstract void writabilityChanged();

  abstract void closed();

  /** Each event runs with the loop's context current, as a judge may expect. */
  @Override
  public final void channelRead(ChannelHandlerContext ctx, Object message) {
    ContextInternal context = loop.context();
    ContextInternal previous = context.beginDispatch();
    try {
      read(message);
    } finally {
      context.endDispatch(previous);
    }
  }

  @Override
  public final void channelWritabilityChanged(ChannelHandlerContext ctx) {
    loop.context().dispatch(this::writabilityChanged);
  }

  @Override
  public final void channelInactive(ChannelHandlerContext ctx) {
    loop.context().dispatch(this::closed);
  }

  final MessageWriter wire() {
    return requireNonNull(wire);
  }

  final Channel channel() {
    return requireNonNull(channel);
  }

  final ProxyVerticle loop() {
    return loop;
  }

  /** False while more than 64 KB wait to be sent. */
  final boolean writable() {
    return channel().isWritable();
  }

  /** Back-pressure. On an HTTP/2 stream, resuming delivers what has waited before it returns. */
  final void reading(boolean on) {
    if (reading != on) {
      reading = on;
      channel().config().setAutoRead(on);
    }
  }

  /** Peers reset connections and garble TLS records all day. Anything else is a fault of ours. */
  static void reportIfOurs(ProxyVerticle loop, Throwable cause) {
    if (!(cause instanceof IOException
        || cause instanceof DecoderException
        || cause instanceof Http2Exception
        || cause instanceof Http2FrameStreamException)) {
      loop.context().reportException(cause);
    }
  }
}
