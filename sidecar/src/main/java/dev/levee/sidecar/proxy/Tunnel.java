package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;

/**
 * Copies bytes both ways between a client and the app after an upgrade. Each direction ends by
 * itself: when one side stops sending, the other is told, and can still answer.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches its side as an exception.
final class Tunnel implements ProxyVerticle.Timed {
  /**
   * WebSocket has no use for a half-close, so a peer that sends one has left. An app that never
   * reads would not notice, and would keep the client's slot.
   */
  private static final long HALF_CLOSED_WEBSOCKET_MILLIS = 5000;

  private final ProxyVerticle loop;
  private final Side client;
  private final Side app;
  private final boolean webSocket;
  private final Runnable onEnd;
  private long quietMillis;
  private boolean over;

  Tunnel(ProxyVerticle loop, Channel client, Channel app, String protocol, Runnable onEnd) {
    this.loop = loop;
    this.client = new Side(client);
    this.app = new Side(app);
    this.webSocket = isWebSocket(protocol);
    this.onEnd = onEnd;
  }

  static boolean isWebSocket(String protocol) {
    return protocol.equalsIgnoreCase("websocket");
  }

  /** Takes both connections over from their HTTP handlers. */
  void start() {
    loop.watch(this);
    client.takeOver();
    app.takeOver();
  }

  @Override
  public void tick(long millis) {
    long patienceMillis = loop.settings().streamTimeoutMillis();
    if (client.isStalled() || app.isStalled()) {
      patienceMillis = loop.settings().bodyTimeoutMillis();
    } else if (webSocket && (client.inputEnded || app.inputEnded)) {
      patienceMillis = Math.min(patienceMillis, HALF_CLOSED_WEBSOCKET_MILLIS);
    }
    if (quietMillis >= patienceMillis) {
      end();
    }
    quietMillis += millis;
  }

  private void end() {
    if (!over) {
      over = true;
      loop.unwatch(this);
      loop.context().dispatch(onEnd);
      client.channel.close();
      app.channel.close();
    }
  }

  private final class Side extends ChannelInboundHandlerAdapter {
    private final Channel channel;
    private boolean inputEnded;
    private boolean broken;

    /** Whether all that this side sent has been passed on. */
    private boolean delivered;

    Side(Channel channel) {
      this.channel = channel;
    }

    private Side other() {
      return this == client ? app : client;
    }

    void takeOver() {
      // A side that no longer reads may have sent last words, which a failed write must not lose.
      channel.config().setAutoClose(false);
      HalfClosure.allow(channel);
      ChannelPipeline pipeline = channel.pipeline();
      pipeline.replace(ProxyConnection.class, "tunnel", this);
      // The decoder passes on the bytes that it holds.
      pipeline.remove(
          this == client
              ? pipeline.get(RequestDecoder.class)
              : pipeline.get(ResponseDecoder.class));
      other().channel.flush();
      channel.config().setAutoRead(other().channel.isWritable());
      if (((DuplexChannel) channel).isInputShutdown()) {
        endInput();
      }
    }

    /** Whether the other side does not take what this one has sent. */
    boolean isStalled() {
      return (inputEnded && !delivered) || !other().channel.isWritable();
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) {
      if (message instanceof ByteBuf) {
        quietMillis = 0;
        other().channel.write(message, other().channel.voidPromise());
      } else {
        ReferenceCountUtil.release(message);
      }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      other().channel.flush();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext ctx) {
      quietMillis = 0;
      other().channel.config().setAutoRead(channel.isWritable());
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event == ChannelInputShutdownEvent.INSTANCE || event == SslCloseCompletionEvent.SUCCESS) {
        // Later, because TLS reports its close before it hands over the last bytes.
        ctx.executor().execute(this::endInput);
      }
    }

    private void endInput() {
      if (inputEnded) {
        return;
      }
      inputEnded = true;
      quietMillis = 0;
      afterDelivery(
          () -> {
            delivered = true;
            if (broken || other().delivered) {
              end();
            } else {
              Pipelines.shutdownOutput(other().channel);
            }
          });
    }

    @Override
    public void channelInactive(ChannelHandlerContext ctx) {
      inputEnded = true;
      delivered = false;
      afterDelivery(Tunnel.this::end);
    }

    private void afterDelivery(Runnable task) {
      Pipelines.when(other().channel.writeAndFlush(Unpooled.EMPTY_BUFFER), task);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      ProxyConnection.reportIfOurs(loop, cause);
      broken = true;
      // After an I/O error the rest of the input is still read, and its end ends the tunnel.
      if (inputEnded || !(cause instanceof IOException)) {
        ctx.close();
      }
    }
  }
}
