package dev.levee.detector.stream;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.detector.summary.RefusalSummary;
import java.time.Duration;
import java.time.InstantSource;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Forwards one task's {@link RefusalSummary}. Its records commit with the task's offsets, and what
 * still waits is dropped when the task closes. So an event that is read again is not counted twice.
 */
final class SummaryWriter implements AutoCloseable {
  private static final Duration DRAIN = Duration.ofMillis(250);

  private final ProcessorContext<byte[], byte[]> context;
  private final InstantSource clock;
  private final RefusalSummary summary;

  /** Set only while events wait, because each run of a timer makes Kafka Streams commit. */
  private @Nullable Cancellable timer;

  SummaryWriter(ProcessorContext<byte[], byte[]> context, byte[] key, InstantSource clock) {
    this.context = context;
    this.clock = clock;
    summary =
        new RefusalSummary(
            event -> context.forward(new Record<>(key, EventFormat.encode(event), clock.millis())));
  }

  void add(Event event, long nowMillis) {
    summary.add(event, nowMillis);
    if (timer == null && summary.hasWaiting()) {
      timer = context.schedule(DRAIN, PunctuationType.WALL_CLOCK_TIME, unused -> drain());
    }
  }

  private void drain() {
    summary.drain(clock.millis());
    if (!summary.hasWaiting()) {
      cancelTimer();
    }
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel();
      timer = null;
    }
  }

  @Override
  public void close() {
    cancelTimer();
  }
}
