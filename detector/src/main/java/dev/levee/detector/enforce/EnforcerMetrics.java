package dev.levee.detector.enforce;

import static java.util.Objects.requireNonNull;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.yaml.Keywords;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.InstantSource;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** What the enforcer has read and written. Every series is there from the start. */
final class EnforcerMetrics {
  /** What became of a record of the attack topic. */
  enum ReadResult {
    ENFORCED,
    OBSERVED,
    OTHER_SERVICE,
    MALFORMED,
    FUTURE
  }

  private final MeterRegistry registry;
  private final InstantSource clock;
  private final Map<ReadResult, Counter> records = new EnumMap<>(ReadResult.class);
  private final Counter restores;
  private final Timer delay;

  EnforcerMetrics(MeterRegistry registry, InstantSource clock) {
    this.registry = registry;
    this.clock = clock;
    for (ReadResult result : ReadResult.values()) {
      records.put(
          result,
          Counter.builder("levee.enforcer.records")
              .description("Records read from the attack topic")
              .tag("outcome", Keywords.normalize(result.name()))
              .register(registry));
    }
    restores =
        Counter.builder("levee.enforcer.restores")
            .description("Times that Redis was found to have lost decisions")
            .register(registry);
    delay =
        Timer.builder("levee.enforcer.delay")
            .description("From an attack's last evidence to its decision in Redis")
            .serviceLevelObjectives(
                LongStream.of(50, 100, 250, 500, 1000, 2500, 5000, 15_000, 60_000)
                    .mapToObj(Duration::ofMillis)
                    .toArray(Duration[]::new))
            .register(registry);
  }

  void pending(Supplier<Number> writes) {
    Gauge.builder("levee.enforcer.pending", writes)
        .description("Decisions and lifts that wait for Redis")
        .register(registry);
  }

  void read(ReadResult result) {
    requireNonNull(records.get(result)).increment();
  }

  void wiped() {
    restores.increment();
  }

  void written(AttackRecord record) {
    if (record instanceof AttackRecord.Attack) {
      delay.record(Math.max(0, clock.millis() - record.timeMillis()), TimeUnit.MILLISECONDS);
    }
  }
}
