package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;
import org.slf4j.spi.NOPLoggingEventBuilder;

/**
 * For lines that clients can cause. So many are written in each interval; the next line to be
 * written says how many were left out. Leaving one out takes no lock.
 */
public final class ThrottledLog {
  private final Logger log;
  private final int lines;
  private final long intervalMillis;
  private final InstantSource clock;
  private final LongAdder suppressed = new LongAdder();
  private volatile long mutedUntilMillis;
  private long intervalEndMillis;
  private int written;

  public ThrottledLog(Logger log, int lines, Duration interval) {
    this(log, lines, interval, InstantSource.system());
  }

  ThrottledLog(Logger log, int lines, Duration interval, InstantSource clock) {
    this.log = log;
    this.lines = lines;
    this.intervalMillis = interval.toMillis();
    this.clock = clock;
  }

  public void warn(String format, @Nullable Object... arguments) {
    at(Level.WARN).log(format, arguments);
  }

  /** The next line, or a builder that discards it. */
  public LoggingEventBuilder at(Level level) {
    return requireNonNullElse(next(level), NOPLoggingEventBuilder.singleton());
  }

  /** The next line, or null if it is to be left out, for callers whose fields cost something. */
  public @Nullable LoggingEventBuilder next(Level level) {
    if (!log.isEnabledForLevel(level)) {
      return null;
    }
    long nowMillis = clock.millis();
    if (isBefore(nowMillis, mutedUntilMillis) || !take(nowMillis)) {
      suppressed.increment();
      return null;
    }
    long missed = suppressed.sumThenReset();
    return missed == 0 ? log.atLevel(level) : log.atLevel(level).addKeyValue("suppressed", missed);
  }

  private synchronized boolean take(long nowMillis) {
    if (!isBefore(nowMillis, intervalEndMillis)) {
      intervalEndMillis = nowMillis + intervalMillis;
      written = 0;
    }
    if (++written >= lines) {
      mutedUntilMillis = intervalEndMillis;
    }
    return written <= lines;
  }

  /** A clock that was set back must not mute the log until it has caught up. */
  private boolean isBefore(long nowMillis, long endMillis) {
    return nowMillis < endMillis && endMillis - nowMillis <= 2 * intervalMillis;
  }
}
