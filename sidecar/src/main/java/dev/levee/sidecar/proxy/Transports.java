package dev.levee.sidecar.proxy;

import dev.levee.core.config.ProxyConfig;
import io.vertx.core.transport.Transport;
import org.jspecify.annotations.Nullable;

/** Picks the way sockets are polled. Container runtimes often forbid io_uring. */
public final class Transports {
  private Transports() {}

  /**
   * The transport to build Vert.x with.
   *
   * @throws IllegalStateException with a message for the user, if the named one does not work here
   */
  public static Transport choose(ProxyConfig.Transport wanted) {
    return switch (wanted) {
      case AUTO ->
          works(Transport.IO_URING)
              ? Transport.IO_URING
              : works(Transport.EPOLL) ? Transport.EPOLL : Transport.NIO;
      case IO_URING -> required(Transport.IO_URING, "io_uring");
      case EPOLL -> required(Transport.EPOLL, "epoll");
      case NIO -> Transport.NIO;
    };
  }

  private static boolean works(@Nullable Transport transport) {
    return transport != null && transport.available();
  }

  private static Transport required(Transport transport, String name) {
    if (!works(transport)) {
      throw new IllegalStateException(
          "this machine does not offer " + name + "; set proxy.transport to auto");
    }
    return transport;
  }
}
