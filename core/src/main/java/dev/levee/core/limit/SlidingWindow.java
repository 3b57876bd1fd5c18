package dev.levee.core.limit;

import java.util.Arrays;

/**
 * A log of usage in which all units of one sixtieth of the window share an entry, dated by the
 * latest of them. The usual weighted sum of two fixed windows is smaller, but can admit nearly
 * twice the amount. Moments are in microseconds: cut to whole milliseconds, they would give a unit
 * back up to a millisecond early.
 */
final class SlidingWindow extends UsageCounter {
  private static final int SLICES = 60;

  /** Pairs of a moment and its units, oldest first. */
  private long[] log = new long[2];

  private int length;
  private long total;

  SlidingWindow(Charge first) {
    super(first);
  }

  @Override
  long roomInMillis(Charge charge, Timestamp now) {
    long window = windowMicros();
    int gone = 0;
    while (gone < length && log[gone] + window <= now.micros()) {
      gone += 2;
    }
    remove(0, gone);
    long excess = total + charge.cost() - charge.amount();
    if (excess <= 0) {
      return 0;
    }
    if (excess > total) {
      return millis(window);
    }
    int entry = 0;
    for (long freed = log[1]; freed < excess; freed += log[entry + 1]) {
      entry += 2;
    }
    return millis(log[entry] + window - now.micros());
  }

  @Override
  long take(Charge charge, Timestamp now) {
    long at = length == 0 ? now.micros() : Math.max(now.micros(), log[length - 2]);
    if (length == 0 || slice(log[length - 2]) != slice(at)) {
      if (length == log.length) {
        log = Arrays.copyOf(log, length * 2);
      }
      length += 2;
      log[length - 1] = 0;
    }
    log[length - 2] = at;
    log[length - 1] += charge.cost();
    total += charge.cost();
    return at;
  }

  @Override
  void refund(Charge charge, long ticket) {
    for (int entry = length - 2; entry >= 0 && log[entry] >= ticket; entry -= 2) {
      if (slice(log[entry]) == slice(ticket)) {
        if (log[entry + 1] <= charge.cost()) {
          remove(entry, entry + 2);
        } else {
          log[entry + 1] -= charge.cost();
          total -= charge.cost();
        }
        return;
      }
    }
  }

  @Override
  long used(Charge charge, Timestamp now) {
    return total;
  }

  @Override
  long resetMillis(Charge charge, Timestamp now) {
    return length == 0 ? 0 : millis(log[0] + windowMicros() - now.micros());
  }

  @Override
  long emptyAtMillis() {
    return length == 0 ? 0 : millis(log[length - 2] + windowMicros());
  }

  private void remove(int from, int to) {
    if (from < to) {
      for (int entry = from; entry < to; entry += 2) {
        total -= log[entry + 1];
      }
      System.arraycopy(log, to, log, from, length - to);
      length -= to - from;
    }
  }

  private long slice(long micros) {
    return micros / (windowMicros() / SLICES);
  }

  private long windowMicros() {
    return ((Algorithm.Sliding) counter.algorithm()).windowMillis() * 1000;
  }

  /** Rounded up. */
  private static long millis(long micros) {
    return Math.floorDiv(micros + 999, 1000);
  }
}
