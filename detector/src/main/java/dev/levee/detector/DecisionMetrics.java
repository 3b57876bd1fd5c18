package dev.levee.detector;

import static java.util.Objects.requireNonNull;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.yaml.Keywords;
import dev.levee.runtime.LossMetrics;
import dev.levee.store.connection.StoreObserver;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The detector's view of Redis, under the names that sidecars use for theirs. */
final class DecisionMetrics implements StoreObserver {
  private final MeterRegistry registry;
  private final InstantSource clock;
  private final Counter failures;
  private final Map<String, Gauge> factors = new HashMap<>();
  private @Nullable DecisionTable table;
  private final LossMetrics<Loss> losses;
  private volatile boolean degraded;

  DecisionMetrics(MeterRegistry registry, InstantSource clock) {
    this.registry = registry;
    losses = new LossMetrics<>(registry, Loss.class);
    this.clock = clock;
    failures =
        Counter.builder("levee.store.failures")
            .description("Calls and connections to Redis that failed")
            .register(registry);
    Gauge.builder("levee.store.degraded", () -> degraded ? 1 : 0)
        .description("1 while Redis is unreachable")
        .register(registry);
  }

  synchronized void follow(DecisionTable decisions, List<String> tiers) {
    table = decisions;
    for (Decision.Action action : Decision.Action.values()) {
      Gauge.builder("levee.decisions", () -> decisions.count(action))
          .description("Decisions in force")
          .tag("action", Keywords.normalize(action.name()))
          .register(registry);
    }
    expect(tiers);
  }

  /** Keeps one series for each of these tiers, and no others. */
  synchronized void expect(List<String> tiers) {
    DecisionTable decisions = requireNonNull(table);
    factors.forEach(
        (tier, gauge) -> {
          if (!tiers.contains(tier)) {
            registry.remove(gauge);
          }
        });
    factors.keySet().retainAll(tiers);
    for (String name : tiers) {
      factors.computeIfAbsent(
          name,
          tier ->
              Gauge.builder("levee.tightening.factor", () -> decisions.factor(tier, clock.millis()))
                  .description("What a tier's rates are multiplied by; 1 unless it is tightened")
                  .tag("tier", tier)
                  .register(registry));
    }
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
}
