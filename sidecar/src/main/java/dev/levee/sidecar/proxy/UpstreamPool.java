package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import io.vertx.core.Future;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One event loop's connections to the app, and the requests that wait for one. */
final class UpstreamPool {
  private final ProxyVerticle loop;
  private final UpstreamConnector dialer;
  private final int maxBusy;
  private final int maxWaiting;

  /** The most recently used is last and is lent first, so that spare ones grow old and close. */
  private final ArrayDeque<UpstreamConnection> idle = new ArrayDeque<>();

  private final Set<Relay> waiting = new LinkedHashSet<>();
  private final PinnedConnections pinned = new PinnedConnections();
  private Upstream app;
  private Http2UpstreamPool http2;

  /** Links that are lent or being dialled. */
  private int busy;

  UpstreamPool(ProxyVerticle loop, UpstreamConnector dialer, Upstream app, int loops) {
    this.loop = loop;
    this.dialer = dialer;
    this.app = app;
    this.http2 = new Http2UpstreamPool(loop, dialer, app);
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
    PinnedConnections.Pin pin = relay.pinAmong(pinned);
    UpstreamConnection ready = stream || relay.needsNewConnection() ? null : takeIdle(pin);
    if (ready != null) {
      relay.connected(ready.pinnedTo(pin));
      return;
    }
    relay.connecting();
    Upstream target = app;
    Future<UpstreamConnection> dialled =
        stream
            ? (pin == null ? http2 : pin.http2(() -> new Http2UpstreamPool(loop, dialer, target)))
                .openStream()
            : dialer
                .dial(target, false)
                .map(pipeline -> UpstreamConnection.onConnection(pipeline, loop, target));
    dialled.onComplete(
        (link, failure) -> {
          if (failure != null) {
            relay.fail(
                RefusalCode.UPSTREAM_UNREACHABLE, UpstreamConnector.explain(target, failure));
            vacate();
          } else if (relay.isOver()) {
            takeBack(link, true);
          } else {
            relay.connected(link.pinnedTo(pin));
          }
        });
  }

  private @Nullable UpstreamConnection takeIdle(PinnedConnections.@Nullable Pin pin) {
    UpstreamConnection link = pin == null ? null : pin.take();
    while (link == null && !idle.isEmpty()) {
      UpstreamConnection next = idle.removeLast();
      link = next.channel().isActive() ? next : null;
    }
    return link;
  }

  void takeBack(UpstreamConnection link, boolean reusable) {
    PinnedConnections.Pin pin = link.pin();
    if (!reusable || !link.app().equals(app) || !link.rest()) {
      link.close();
    } else if (pin != null) {
      pin.keep(link);
    } else {
      idle.addLast(link);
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

  void moveTo(Upstream next) {
    if (!next.equals(app)) {
      app = next;
      idle.forEach(UpstreamConnection::close);
      idle.clear();
      pinned.closeIdle();
      http2.retire();
      http2 = new Http2UpstreamPool(loop, dialer, next);
    }
  }

  void tick(long millis) {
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
