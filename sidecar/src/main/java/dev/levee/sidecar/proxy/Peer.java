package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.net.Address;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.SocketAddress;

/**
 * The other end of a client's connection, or the source that the PROXY protocol named.
 *
 * @param text the address, written out once for all of the connection's requests
 */
record Peer(Address address, String text, boolean tls) {
  Peer(Address address, boolean tls) {
    this(address, address.toString(), tls);
  }

  /** The address that a connection comes from. */
  static Address addressOf(NetSocket socket) {
    SocketAddress remote = socket.remoteAddress();
    // A connection that was reset at once may have none.
    if (remote == null || !remote.isInetSocket()) {
      return Address.LOOPBACK;
    }
    String host = requireNonNullElse(remote.hostAddress(), remote.host());
    int zone = host.indexOf('%');
    return requireNonNullElse(
        Address.parse(zone < 0 ? host : host.substring(0, zone)), Address.LOOPBACK);
  }
}
