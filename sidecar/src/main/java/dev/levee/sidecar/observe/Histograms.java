package dev.levee.sidecar.observe;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;

/** Timers with few, fixed buckets, given in microseconds. */
public final class Histograms {
  /** For work of our own, and calls to Redis. */
  public static final List<Long> QUICK =
      List.of(
          25L,
          100L,
          250L,
          500L,
          1000L,
          2500L,
          5000L,
          10_000L,
          25_000L,
          100_000L,
          250_000L,
          1_000_000L);

  static final List<Long> SLOW =
      List.of(
          1000L,
          2500L,
          5000L,
          10_000L,
          25_000L,
          50_000L,
          100_000L,
          250_000L,
          500_000L,
          1_000_000L,
          2_500_000L,
          10_000_000L,
          60_000_000L);

  private Histograms() {}

  public static Timer of(
      MeterRegistry registry, String name, String description, List<Long> buckets) {
    return Timer.builder(name)
        .description(description)
        .serviceLevelObjectives(
            buckets.stream()
                .map(micros -> Duration.ofNanos(1000 * micros))
                .toArray(Duration[]::new))
        .register(registry);
  }
}
