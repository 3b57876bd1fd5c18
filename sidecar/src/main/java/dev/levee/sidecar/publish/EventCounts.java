package dev.levee.sidecar.publish;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;

/** The publisher's metrics. A sidecar with no Kafka has them too, at zero. */
public final class EventCounts {
  final Counter sent;
  final Counter dropped;
  private volatile IntSupplier queued = () -> 0;
  private volatile BooleanSupplier unreachable = () -> false;

  public EventCounts(MeterRegistry registry) {
    sent =
        Counter.builder("levee.events.sent")
            .description("Events that Kafka has taken")
            .register(registry);
    dropped =
        Counter.builder("levee.events.dropped")
            .description("Events lost to a full queue or a failed delivery")
            .register(registry);
    Gauge.builder("levee.events.queued", () -> queued.getAsInt())
        .description("Events that wait for Kafka")
        .register(registry);
    Gauge.builder("levee.kafka.degraded", () -> unreachable.getAsBoolean() ? 1 : 0)
        .description("1 while Kafka is unreachable")
        .register(registry);
  }

  void follow(IntSupplier queued, BooleanSupplier unreachable) {
    this.queued = queued;
    this.unreachable = unreachable;
  }
}
