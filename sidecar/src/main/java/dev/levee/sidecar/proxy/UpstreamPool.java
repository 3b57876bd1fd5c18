package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.vertx.core.Future;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One event loop's connections to the app, and the requests that wait for one. */
final class UpstreamPool {
  /**
   * The connections to one server that any client may use.
   *
   * @param idle the most recently used is last and is lent first, so that spare ones grow old and
   *     close
   */
  private record Shared(ArrayDeque<UpstreamConnection> idle, Http2UpstreamPool http2) {}

  private final ProxyVerticle loop;
  private final UpstreamConnector connector;
  private final int maxBusy;
  private final int maxWaiting;

  private final Map<UpstreamServer, Shared> byServer = new HashMap<>();
  private final Set<Relay> waiting = new LinkedHashSet<>();
  private final PinnedConnections pinned = new PinnedConnections();

  /** Links that are lent or being dialled. */
  private int busy;

  UpstreamPool(ProxyVerticle loop, UpstreamConnector connector, int loops) {
    this.loop = loop;
    this.connector = connector;
    this.maxBusy = Math.max(1, loop.settings().maxUpstreamConnections() / loops);
    this.maxWaiting = (loop.settings().maxWaiting() + loops - 1) / loops;
  }

  void request(Relay relay) {
    if (busy < maxBusy) {
      lend(relay);
    } else if (waiting.size() < maxWaiting) {
      waiting.add(relay);
    } else {
      relay.fail(
          RefusalCode.OVERLOADED,
          "proxy.max_upstream_connections and proxy.max_waiting are reached");
    }
  }

  void withdraw(Relay relay) {
    waiting.remove(relay);
  }

  private void lend(Relay relay) {
    busy++;
    boolean stream = relay.needsHttp2();
    UpstreamServer target = relay.server();
    Shared shared = shared(target);
    PinnedConnections.Pin pin = relay.pinAmong(pinned);
    if (pin != null) {
      pin.moveTo(target);
    }
    UpstreamConnection ready =
        stream || relay.needsNewConnection() ? null : takeIdle(shared.idle(), pin);
    if (ready != null) {
      relay.connected(ready.pinnedTo(pin));
      return;
    }
    relay.connecting();
    Future<UpstreamConnection> dialled =
        stream
            ? (pin == null
                    ? shared.http2()
                    : pin.http2(() -> new Http2UpstreamPool(loop, connector, target)))
                .openStream()
            : connector
                .dial(target, false)
                .map(pipeline -> UpstreamConnection.onConnection(pipeline, loop, target));
    dialled.onComplete(
        (link, failure) -> {
          if (failure != null) {
            relay.unreachable(UpstreamConnector.explain(target, failure));
            vacate();
          } else if (relay.isOver()) {
            takeBack(link, true);
          } else {
            relay.connected(link.pinnedTo(pin));
          }
        });
  }

  private Shared shared(UpstreamServer server) {
    Shared shared = byServer.get(server);
    if (shared == null) {
      shared = new Shared(new ArrayDeque<>(), new Http2UpstreamPool(loop, connector, server));
      byServer.put(server, shared);
    }
    return shared;
  }

  /** The server on which the request's client has signed in its connection, if any. */
  @Nullable UpstreamServer pinnedServer(Relay relay) {
    PinnedConnections.Pin pin = pinned.isEmpty() ? null : relay.pinAmong(pinned);
    return pin == null ? null : pin.server();
  }

  private static @Nullable UpstreamConnection takeIdle(
      ArrayDeque<UpstreamConnection> idle, PinnedConnections.@Nullable Pin pin) {
    UpstreamConnection link = pin == null ? null : pin.take();
    while (link == null && !idle.isEmpty()) {
      UpstreamConnection next = idle.removeLast();
      link = next.channel().isActive() ? next : null;
    }
    return link;
  }

  void takeBack(UpstreamConnection link, boolean reusable) {
    PinnedConnections.Pin pin = link.pin();
    if (!reusable || link.app().isRetired() || !link.rest()) {
      link.close();
    } else if (pin != null) {
      pin.keep(link);
    } else {
      shared(link.app()).idle().addLast(link);
    }
    vacate();
  }

  private void vacate() {
    busy--;
    if (!waiting.isEmpty()) {
      Relay next = waiting.iterator().next();
      waiting.remove(next);
      lend(next);
    }
  }

  void tick(long millis) {
    for (var each = byServer.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<UpstreamServer, Shared> entry = each.next();
      if (entry.getKey().isRetired()) {
        each.remove();
        entry.getValue().idle().forEach(UpstreamConnection::close);
        entry.getValue().http2().retire();
        pinned.closeIdle(entry.getKey());
      } else {
        closeOld(entry.getValue().idle(), millis);
      }
    }
  }

  private void closeOld(ArrayDeque<UpstreamConnection> idle, long millis) {
    long timeoutMillis = loop.settings().upstreamIdleTimeoutMillis();
    for (Iterator<UpstreamConnection> links = idle.iterator(); links.hasNext(); ) {
      UpstreamConnection link = links.next();
      // Early rather than late: the point is to close before the app does.
      if (link.addIdleMillis(millis) >= timeoutMillis) {
        links.remove();
        link.close();
      }
    }
  }
}
