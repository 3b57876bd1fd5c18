package dev.levee.detector.scenario;

import java.nio.ByteBuffer;

/** A tier's usual level: moving averages, per window, of what is counted and of what offsets it. */
final class Baseline {
  /** The averages span this many windows, or all that there have been. */
  private static final int SPAN = 30;

  /**
   * An attack is learnt far more slowly, but a level that has come to stay is learnt in the end.
   */
  private static final int SPAN_UNDER_ATTACK = 240;

  /** With no history, take it that there were 10 offsets and a quarter as many counted. */
  private static final double PRIOR_OFFSETS = 10;

  private static final double PRIOR_COUNTED = 2.5;

  private long openedMillis;
  private long windows;
  private long alarmUntilMillis;
  private long counted;
  private long offsets;
  private double usualCounted;
  private double usualOffsets;

  Baseline(long timeMillis) {
    openedMillis = timeMillis;
  }

  Baseline(ByteBuffer in) {
    openedMillis = in.getLong();
    windows = in.getLong();
    alarmUntilMillis = in.getLong();
    counted = in.getLong();
    offsets = in.getLong();
    usualCounted = in.getDouble();
    usualOffsets = in.getDouble();
  }

  void add(long timeMillis, long count, boolean offset, long windowMillis) {
    long closed = Math.max(0, (timeMillis - openedMillis) / windowMillis);
    for (long i = 0; i < Math.min(closed, 4L * SPAN); i++) {
      boolean alarmed = openedMillis + i * windowMillis < alarmUntilMillis;
      double weight = 1.0 / (alarmed ? SPAN_UNDER_ATTACK : Math.min(++windows, SPAN));
      usualCounted += weight * ((double) counted - usualCounted);
      usualOffsets += weight * ((double) offsets - usualOffsets);
      counted = 0;
      offsets = 0;
    }
    openedMillis += closed * windowMillis;
    if (offset) {
      offsets += count;
    } else {
      counted += count;
    }
  }

  /**
   * The count to expect now: the usual one, or more if a crowd has come. Ten times the logins bring
   * ten times the mistyped passwords.
   */
  double expected(long offsetsNow) {
    double ratio = (usualCounted + PRIOR_COUNTED) / (usualOffsets + PRIOR_OFFSETS);
    return Math.max(usualCounted, Math.min(ratio, 1) * (double) offsetsNow);
  }

  void alarm(long untilMillis) {
    alarmUntilMillis = untilMillis;
  }

  void write(StateCodec out) {
    out.number(openedMillis)
        .number(windows)
        .number(alarmUntilMillis)
        .number(counted)
        .number(offsets);
    out.real(usualCounted).real(usualOffsets);
  }
}
