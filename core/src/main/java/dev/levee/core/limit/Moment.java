package dev.levee.core.limit;

import java.time.Instant;

/** One reading of the clock, since the epoch, in the two units that cells keep. */
record Moment(long millis, long micros) {
  static Moment of(Instant instant) {
    return new Moment(
        instant.toEpochMilli(), instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000);
  }
}
