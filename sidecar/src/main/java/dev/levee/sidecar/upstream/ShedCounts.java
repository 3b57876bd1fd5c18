package dev.levee.sidecar.upstream;

import static java.util.Objects.requireNonNull;

import dev.levee.core.overload.Priority;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** The requests that were shed in one mode. */
public final class ShedCounts {
  private final Map<Priority, Counter> byPriority = new EnumMap<>(Priority.class);
  private final LongAdder untaken = new LongAdder();

  ShedCounts(MeterRegistry registry, String mode) {
    for (Priority priority : Priority.values()) {
      byPriority.put(
          priority,
          Counter.builder("levee.shed.requests")
              .description("Requests refused for overload, or that in shadow mode would have been")
              .tags("priority", priority.label(), "mode", mode)
              .register(registry));
    }
  }

  void add(Priority priority) {
    requireNonNull(byPriority.get(priority)).increment();
    untaken.increment();
  }

  /** How many there were since the last call. */
  public long take() {
    return untaken.sumThenReset();
  }
}
