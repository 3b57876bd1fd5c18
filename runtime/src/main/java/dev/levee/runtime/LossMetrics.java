package dev.levee.runtime;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * When Redis was last found to have lost each kind of data. A time and not a count, because a loss
 * is often found at start, and a counter that starts at 1 never shows an increase.
 */
public final class LossMetrics<K extends Enum<K>> {
  private final Map<K, AtomicLong> lastMillis = new HashMap<>();
  private volatile boolean mayEvict;

  public LossMetrics(MeterRegistry registry, Class<K> kinds) {
    Gauge.builder("levee.store.may.evict", () -> mayEvict ? 1 : 0)
        .description("1 while Redis has a memory policy by which it evicts keys")
        .register(registry);
    for (K kind : kinds.getEnumConstants()) {
      AtomicLong last = new AtomicLong();
      lastMillis.put(kind, last);
      Gauge.builder("levee.store.loss.timestamp.seconds", () -> last.get() / 1000.0)
          .description("When this process last found that Redis had lost data, or 0")
          .tag("data", kind.name().toLowerCase(Locale.ROOT))
          .register(registry);
    }
  }

  public void mayEvict(boolean now) {
    mayEvict = now;
  }

  public void found(K kind) {
    requireNonNull(lastMillis.get(kind)).set(System.currentTimeMillis());
  }
}
