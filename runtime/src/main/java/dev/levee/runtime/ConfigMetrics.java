package dev.levee.runtime;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;

/** Which config is in use, and how reloading has gone. */
final class ConfigMetrics {
  private final MeterRegistry registry;
  private final Counter reloads;
  private final Counter failures;
  private Gauge inUse;
  private volatile boolean stale;
  private volatile boolean restartNeeded;

  ConfigMetrics(MeterRegistry registry, String digest) {
    this.registry = registry;
    reloads =
        Counter.builder("levee.config.reloads")
            .description("Changes of the config that were put in force")
            .register(registry);
    failures =
        Counter.builder("levee.config.reload.failures")
            .description("Changes of the config that were refused")
            .register(registry);
    Gauge.builder("levee.config.stale", () -> stale ? 1 : 0)
        .description("1 while the file is refused and an older config is in use")
        .register(registry);
    Gauge.builder("levee.config.restart.needed", () -> restartNeeded ? 1 : 0)
        .description("1 while a changed setting waits for a restart")
        .register(registry);
    inUse = info(digest);
  }

  void reloaded(String digest, boolean needsRestart) {
    registry.remove(inUse);
    inUse = info(digest);
    restartNeeded = needsRestart;
    stale = false;
    reloads.increment();
  }

  void failed() {
    stale = true;
    failures.increment();
  }

  boolean stale() {
    return stale;
  }

  private Gauge info(String digest) {
    return Gauge.builder("levee.config.info", () -> 1)
        .description("The digest of the config in use")
        .tag("digest", digest)
        .register(registry);
  }
}
