package dev.levee.detector.stream;

import static java.util.Objects.requireNonNull;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import dev.levee.detector.scenario.ClientStage;
import dev.levee.detector.scenario.Evidence;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** What the scenarios have read and found. Every series is there from the start. */
final class StreamMetrics {
  /** With no event for this long, the last one's age no longer says how far behind we are. */
  private static final long IDLE_MILLIS = 10 * Units.SECOND;

  /** Why the topology was started again. */
  enum Restart {
    FAILURE,
    STALL,
    TOPICS_LOST,
    TOPICS_CHANGED
  }

  private final MeterRegistry registry;
  private final String service;
  private final Map<ClientStage.ReadResult, AtomicLong> events =
      new EnumMap<>(ClientStage.ReadResult.class);
  private final Counter capped;
  private volatile long lagMillis;
  private volatile long readAtMillis;

  StreamMetrics(MeterRegistry registry, String service, InstantSource clock) {
    this.registry = registry;
    this.service = service;
    for (ClientStage.ReadResult result : ClientStage.ReadResult.values()) {
      AtomicLong count = new AtomicLong();
      events.put(result, count);
      FunctionCounter.builder("levee.detector.events", count, AtomicLong::doubleValue)
          .description("Records read from the event topic")
          .tags("service", service, "outcome", label(result))
          .register(registry);
    }
    for (Restart reason : Restart.values()) {
      restarts(reason);
    }
    capped =
        Counter.builder("levee.blocks.capped")
            .description("Automatic blocks that max_blocks_per_minute held back")
            .tag("service", service)
            .register(registry);
    gauge(
        "levee.detector.lag.seconds",
        "The age of the latest event when it was read",
        () -> clock.millis() - readAtMillis > IDLE_MILLIS ? 0 : (double) lagMillis / 1000);
    for (String scenario : List.of(Decision.FILTER, Decision.BLOCK_AFTER, Decision.BAD_KEYS)) {
      attacks(scenario, Decision.Action.BLOCK);
    }
  }

  void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(name, value).description(description).tag("service", service).register(registry);
  }

  void expect(List<Scenario> scenarios) {
    scenarios.forEach(scenario -> attacks(scenario.name(), scenario.action()));
  }

  /** Returns how many have now met this fate. */
  long read(ClientStage.ReadResult result) {
    return requireNonNull(events.get(result)).incrementAndGet();
  }

  void reached(long eventMillis, long nowMillis) {
    lagMillis = Math.max(0, nowMillis - eventMillis);
    readAtMillis = nowMillis;
  }

  void found(AttackRecord.Attack attack) {
    attacks(attack.decision().scenario(), attack.action()).increment();
    if (attack.evidence().containsKey(Evidence.CAPPED)) {
      capped.increment();
    }
  }

  void restarted(Restart reason) {
    restarts(reason).increment();
  }

  private Counter restarts(Restart reason) {
    return Counter.builder("levee.detector.restarts")
        .description("Times that this instance started its scenarios again")
        .tags("service", service, "reason", label(reason))
        .register(registry);
  }

  private Counter attacks(String scenario, Decision.Action action) {
    return Counter.builder("levee.attacks")
        .description("Attacks that this instance found, enforced or not")
        .tags("service", service, "scenario", scenario, "action", label(action))
        .register(registry);
  }

  private static String label(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }
}
