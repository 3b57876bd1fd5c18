package dev.levee.sidecar.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.stream.ChunkedWriteHandler;
import io.vertx.core.internal.net.NetSocketInternal;
import io.vertx.core.net.NetSocket;

/** Where Vert.x's sockets become Netty's channels. */
@SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that we could fix.
final class Pipelines {
  private Pipelines() {}

  /** Removes Vert.x's stream handling from a socket that has just connected. TLS stays. */
  static ChannelPipeline takeOver(NetSocket socket) {
    ChannelHandlerContext vertxHandler = ((NetSocketInternal) socket).channelHandlerContext();
    ChannelPipeline pipeline = vertxHandler.pipeline();
    pipeline.remove(vertxHandler.handler());
    if (pipeline.get(ChunkedWriteHandler.class) != null) {
      pipeline.remove(ChunkedWriteHandler.class);
    }
    return pipeline;
  }

  static void close(Channel channel) {
    channel.close();
  }

  /** Says that nothing more will be sent. The peer can still answer. */
  static void shutdownOutput(Channel channel) {
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls != null) {
      tls.closeOutbound();
    } else {
      ((DuplexChannel) channel).shutdownOutput();
    }
  }

  static void onClose(Channel channel, Runnable task) {
    when(channel.closeFuture(), task);
  }

  /** Runs a task once a future is done, in whichever way. */
  static void when(ChannelFuture future, Runnable task) {
    future.addListener(done -> task.run());
  }
}
