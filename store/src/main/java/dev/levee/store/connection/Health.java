package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes one outage out of the troubles of all connections: one log line at each end of it. */
public final class Health {
  private static final Logger LOG = LoggerFactory.getLogger("dev.levee.store.SharedStore");

  private final RedisConfig config;
  private final StoreObserver observer;
  private final Set<Object> troubled = new HashSet<>();
  private final EvictionWatch evictions;
  private volatile boolean degraded;
  private boolean closed;
  private long sinceNanos;

  public Health(RedisConfig config, StoreObserver observer) {
    this.config = config;
    this.observer = observer;
    evictions = new EvictionWatch(observer);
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

  void inspect(PipelinedConnection link) {
    evictions.inspect(link);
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
