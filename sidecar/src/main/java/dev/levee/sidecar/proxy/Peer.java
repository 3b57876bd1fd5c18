package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.net.Address;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * The other end of a client's connection, or the source that the PROXY protocol named.
 *
 * @param text the address, written out once for all of the connection's requests
 */
record Peer(Address address, String text, boolean tls) {
  static Peer of(NetSocket socket) {
    Address address = address(socket.remoteAddress());
    if (address == null) {
      // A PROXY header may name a Unix socket.
      address = requireNonNullElse(address(socket.remoteAddress(true)), Address.LOOPBACK);
    }
    return new Peer(address, address.toString(), socket.isSsl());
  }

  private static @Nullable Address address(@Nullable SocketAddress socket) {
    if (socket == null || !socket.isInetSocket()) {
      return null;
    }
    String host = requireNonNullElse(socket.hostAddress(), socket.host());
    int zone = host.indexOf('%');
    return Address.parse(zone < 0 ? host : host.substring(0, zone));
  }
}
