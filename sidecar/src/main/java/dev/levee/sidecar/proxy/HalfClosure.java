package dev.levee.sidecar.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.lang.reflect.Method;

/**
 * Keeps a connection open for writing after its peer has stopped sending.
 *
 * <p>Netty 4.2.20 takes a socket out of epoll once it waits for no event, and cannot put it back,
 * so the first write that has to wait fails. The edge-trigger flag keeps the socket in, and asks
 * for no event. {@code TunnelTest} shows whether a later Netty still needs this.
 */
final class HalfClosure extends ChannelInboundHandlerAdapter {
  private static final int EPOLLET = 1 << 31;

  private HalfClosure() {}

  static void allow(Channel channel) {
    channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    if (channel.getClass().getSimpleName().equals("EpollSocketChannel")
        && channel.pipeline().get(HalfClosure.class) == null) {
      channel.pipeline().addFirst(new HalfClosure());
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event)
      throws ReflectiveOperationException {
    if (event == ChannelInputShutdownEvent.INSTANCE && ctx.channel().isOpen()) {
      Method setFlag =
          Class.forName("io.netty.channel.epoll.AbstractEpollChannel")
              .getDeclaredMethod("setFlag", int.class);
      setFlag.setAccessible(true);
      setFlag.invoke(ctx.channel(), EPOLLET);
    }
    ctx.fireUserEventTriggered(event);
  }
}
