package dev.levee.store.connection;

import dev.levee.core.net.Endpoint;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Request;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reports servers that may evict keys. Decisions and API keys are put back after an eviction, but
 * usage cannot be. INFO is used because hosted services forbid CONFIG. For any thread.
 */
final class EvictionWatch {
  private static final Logger LOG = LoggerFactory.getLogger("dev.levee.store.SharedStore");
  private static final Pattern POLICY =
      Pattern.compile("maxmemory_policy:((?:allkeys|volatile)\\S*)");

  /** A little less than the period of a connection's heartbeat. */
  private static final long ASK_EVERY_NANOS = TimeUnit.SECONDS.toNanos(9);

  /** A server that has not been asked for so long is no longer in use. */
  private static final long FORGET_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final StoreObserver observer;
  private final Map<Endpoint, Long> askedNanos = new HashMap<>();
  private final Set<Endpoint> evicting = new HashSet<>();
  private boolean forbidden;

  EvictionWatch(StoreObserver observer) {
    this.observer = observer;
  }

  /** Asks the connection's server, unless it was asked a moment ago. On the connection's loop. */
  void inspect(PipelinedConnection link) {
    if (isDue(link.server())) {
      link.send(Request.cmd(Command.INFO).arg("memory"))
          .onComplete(info -> read(link.server(), info.toString()), this::failed);
    }
  }

  private synchronized boolean isDue(Endpoint server) {
    long now = System.nanoTime();
    Long last = askedNanos.get(server);
    if (forbidden || (last != null && now - last < ASK_EVERY_NANOS)) {
      return false;
    }
    askedNanos.put(server, now);
    askedNanos.values().removeIf(asked -> now - asked > FORGET_NANOS);
    evicting.retainAll(askedNanos.keySet());
    return true;
  }

  private synchronized void read(Endpoint server, String info) {
    Matcher policy = POLICY.matcher(info);
    if (!policy.find() || info.contains("\nmaxmemory:0\r")) {
      evicting.remove(server);
    } else if (evicting.add(server)) {
      LOG.warn(
          "Redis at {} has maxmemory-policy {}, so when it is full it will silently reset limits;"
              + " set it to noeviction",
          server,
          policy.group(1));
    }
    observer.mayEvict(!evicting.isEmpty());
  }

  /** Asking again would fill the server's log of refused commands. */
  private synchronized void failed(Throwable cause) {
    forbidden |= String.valueOf(cause.getMessage()).startsWith("NOPERM");
  }
}
