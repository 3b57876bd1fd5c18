package dev.levee.core.limit;

import java.time.Instant;

/** One reading of the clock, since the epoch, in the two units that counters keep. */
record Timestamp(long millis, long micros) {
  static Timestamp of(Instant instant) {
    return new Timestamp(
        instant.toEpochMilli(), instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000);
  }
}
