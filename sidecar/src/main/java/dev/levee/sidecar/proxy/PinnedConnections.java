package dev.levee.sidecar.proxy;

import dev.levee.core.net.Address;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Connections to the app that belong to one client each. NTLM and Negotiate sign in a connection,
 * not a request, so whoever used it next would be served as that user.
 */
final class PinnedConnections {
  private static final String[] SCHEMES = {"NTLM", "Nego", "Kerberos"};

  private final Map<Channel, Pin> byClientConnection = new HashMap<>();

  /** The pin that a request must use, or null if it may share connections. */
  @Nullable Pin of(Channel clientConnection, Address client, HttpHeaders headers) {
    Pin pin = byClientConnection.isEmpty() ? null : byClientConnection.get(clientConnection);
    // A load balancer sends the requests of many clients over one connection.
    if (pin != null && pin.client.equals(client)) {
      return pin;
    }
    if (!signsInConnection(headers)) {
      return null;
    }
    Pin created = new Pin(client);
    byClientConnection.put(clientConnection, created);
    if (pin != null) {
      pin.close();
    } else {
      Pipelines.onClose(clientConnection, () -> forget(clientConnection));
    }
    return created;
  }

  private void forget(Channel clientConnection) {
    Pin pin = byClientConnection.remove(clientConnection);
    if (pin != null) {
      pin.close();
    }
  }

  boolean isEmpty() {
    return byClientConnection.isEmpty();
  }

  /** Closes what is idle on one server. Clients sign in again when the app asks them to. */
  void closeIdle(UpstreamServer server) {
    byClientConnection.values().stream()
        .filter(pin -> server.equals(pin.server))
        .forEach(Pin::closeIdle);
  }

  /** Reads the header as loosely as any app might: every line, and every item of a list. */
  private static boolean signsInConnection(HttpHeaders headers) {
    if (!headers.contains(HttpHeaderNames.AUTHORIZATION)) {
      return false;
    }
    for (String line : headers.getAll(HttpHeaderNames.AUTHORIZATION)) {
      int start = 0;
      do {
        while (start < line.length() && line.charAt(start) <= ' ') {
          start++;
        }
        for (String scheme : SCHEMES) {
          if (line.regionMatches(true, start, scheme, 0, scheme.length())) {
            return true;
          }
        }
        start = line.indexOf(',', start) + 1;
      } while (start > 0);
    }
    return false;
  }

  /** What one client keeps between its requests, until its own connection closes. */
  static final class Pin {
    private final Address client;
    private @Nullable UpstreamConnection idle;
    private @Nullable Http2UpstreamPool http2;
    private @Nullable UpstreamServer server;
    private boolean closed;

    private Pin(Address client) {
      this.client = client;
    }

    /** The server that its connections go to. */
    @Nullable UpstreamServer server() {
      return server;
    }

    void moveTo(UpstreamServer next) {
      if (!next.equals(server)) {
        closeIdle();
        server = next;
      }
    }

    /** The client's HTTP/1 connection, if it is idle and still open. */
    @Nullable UpstreamConnection take() {
      UpstreamConnection link = idle;
      idle = null;
      return link != null && link.channel().isActive() ? link : null;
    }

    void keep(UpstreamConnection link) {
      if (closed || idle != null || !link.app().equals(server)) {
        link.close();
      } else {
        idle = link;
      }
    }

    /** The client's own HTTP/2 connections. */
    Http2UpstreamPool http2(Supplier<Http2UpstreamPool> create) {
      if (http2 == null) {
        http2 = create.get();
      }
      if (closed) {
        http2.retire();
      }
      return http2;
    }

    private void closeIdle() {
      UpstreamConnection link = take();
      if (link != null) {
        link.close();
      }
      if (http2 != null) {
        http2.retire();
        http2 = null;
      }
    }

    private void close() {
      closed = true;
      closeIdle();
    }
  }
}
