package dev.levee.sidecar.observe;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.limit.MemoryStore;
import dev.levee.runtime.LossMetrics;
import dev.levee.store.connection.StoreObserver;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** The metrics of usage and decisions. A sidecar with no Redis has them all too. */
public final class StoreMetrics implements StoreObserver {
  private final MeterRegistry registry;
  private final Timer calls;
  private final Counter checks;
  private final Counter failures;
  private final Counter fallbacks;
  private final LossMetrics<Loss> losses;
  private volatile boolean degraded;

  public StoreMetrics(MeterRegistry registry) {
    this.registry = registry;
    losses = new LossMetrics<>(registry, Loss.class);
    calls =
        Histograms.of(
            registry,
            "levee.store.call.duration",
            "Calls to Redis, each of which carries one or more checks",
            Histograms.QUICK);
    checks =
        Counter.builder("levee.store.checks")
            .description("Operations on usage that Redis answered")
            .register(registry);
    failures =
        Counter.builder("levee.store.failures")
            .description("Calls and connections to Redis that failed")
            .register(registry);
    fallbacks =
        Counter.builder("levee.store.fallbacks")
            .description("Requests that met on_failure in place of Redis")
            .register(registry);
    Gauge.builder("levee.store.degraded", () -> degraded ? 1 : 0)
        .description("1 while Redis is unreachable")
        .register(registry);
  }

  public void follow(MemoryStore usage, DecisionTable decisions) {
    Gauge.builder("levee.memory.subjects", usage::size)
        .description("Counters held in this process")
        .register(registry);
    FunctionCounter.builder("levee.memory.evictions", usage, MemoryStore::evictions)
        .description("Entries dropped early because their table was full")
        .tag("table", "subjects")
        .register(registry);
    FunctionCounter.builder("levee.memory.evictions", decisions, DecisionTable::evictions)
        .description("Entries dropped early because their table was full")
        .tag("table", "decisions")
        .register(registry);
    for (Decision.Action action : Decision.Action.values()) {
      Gauge.builder("levee.decisions", () -> decisions.count(action))
          .description("Decisions in force")
          .tag("action", action.name().toLowerCase(Locale.ROOT))
          .register(registry);
    }
  }

  @Override
  public void called(long nanos, int carried) {
    calls.record(nanos, TimeUnit.NANOSECONDS);
    checks.increment(carried);
  }

  @Override
  public void lost(Loss what) {
    losses.found(what);
  }

  @Override
  public void mayEvict(boolean now) {
    losses.mayEvict(now);
  }

  @Override
  public void failed() {
    failures.increment();
  }

  @Override
  public void degraded(boolean now) {
    degraded = now;
  }

  @Override
  public void checkedLocally() {
    fallbacks.increment();
  }
}
