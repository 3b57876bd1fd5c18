package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Request;
import io.vertx.redis.client.Response;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes one outage out of the troubles of all connections: one log line at each end of it. */
public final class Health {
  private static final Logger LOG = LoggerFactory.getLogger("dev.levee.store.SharedStore");
  private static final Pattern POLICY =
      Pattern.compile("maxmemory_policy:((?:allkeys|volatile)\\S*)");

  private final RedisConfig config;
  private final StoreObserver observer;
  private final Set<Object> troubled = new HashSet<>();
  private final Set<Endpoint> inspected = ConcurrentHashMap.newKeySet();
  private volatile boolean degraded;
  private boolean closed;
  private long sinceNanos;

  public Health(RedisConfig config, StoreObserver observer) {
    this.config = config;
    this.observer = observer;
  }

  public boolean degraded() {
    return degraded;
  }

  synchronized void down(Object part, String where, String cause) {
    if (closed) {
      return;
    }
    observer.failed();
    troubled.add(part);
    if (!degraded) {
      degraded = true;
      sinceNanos = System.nanoTime();
      LOG.warn("Redis at {} is unavailable: {}. Until it is back, {}", where, cause, meanwhile());
      observer.degraded(true);
    }
  }

  synchronized void up(Object part) {
    if (troubled.remove(part) && troubled.isEmpty() && !closed) {
      long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - sinceNanos);
      LOG.info("Redis is back after {} ms; limits and decisions are shared again", millis);
      observer.degraded(false);
      degraded = false;
    }
  }

  /** Warns once for each server that may evict keys. INFO is used because hosts forbid CONFIG. */
  void inspect(PipelinedConnection link) {
    if (inspected.add(link.server())) {
      link.send(Request.cmd(Command.INFO).arg("memory"))
          .map(Response::toString)
          .onSuccess(
              info -> {
                Matcher policy = POLICY.matcher(info);
                if (policy.find() && !info.contains("\nmaxmemory:0\r")) {
                  LOG.warn(
                      "Redis at {} has maxmemory-policy {}, so when it is full it will silently"
                          + " reset limits; set it to noeviction",
                      link.server(),
                      policy.group(1));
                }
              });
    }
  }

  public synchronized void close() {
    closed = true;
  }

  private String meanwhile() {
    return switch (config.onFailure()) {
      case LOCAL -> "a sidecar without it enforces the limits by itself";
      case ALLOW -> "limits are not enforced";
      case DENY -> "requests under a limit get 503";
    };
  }
}
