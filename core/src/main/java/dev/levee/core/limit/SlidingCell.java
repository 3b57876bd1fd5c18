package dev.levee.core.limit;

import java.util.Arrays;

/**
 * A log of usage in which all units of one sixtieth of the window share an entry, dated by the
 * latest of them. The usual weighted sum of two fixed windows is smaller, but can admit nearly
 * twice the amount.
 */
final class SlidingCell extends Cell {
  private static final int SLICES = 60;

  /** Pairs of a moment and its units, oldest first. */
  private long[] log = new long[2];

  private int length;
  private long total;

  SlidingCell(Charge first) {
    super(first);
  }

  @Override
  long roomInMillis(Charge charge, long nowMillis) {
    long window = windowMillis();
    int gone = 0;
    while (gone < length && log[gone] + window <= nowMillis) {
      gone += 2;
    }
    remove(0, gone);
    long excess = total + charge.cost() - charge.amount();
    if (excess <= 0) {
      return 0;
    }
    if (excess > total) {
      return window;
    }
    int entry = 0;
    for (long freed = log[1]; freed < excess; freed += log[entry + 1]) {
      entry += 2;
    }
    return log[entry] + window - nowMillis;
  }

  @Override
  long take(Charge charge, long nowMillis) {
    long at = length == 0 ? nowMillis : Math.max(nowMillis, log[length - 2]);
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
  long used(Charge charge, long nowMillis) {
    return total;
  }

  @Override
  long resetMillis(Charge charge, long nowMillis) {
    return length == 0 ? 0 : log[0] + windowMillis() - nowMillis;
  }

  @Override
  long emptyAtMillis() {
    return length == 0 ? 0 : log[length - 2] + windowMillis();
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

  private long slice(long millis) {
    return millis / Math.max(1, windowMillis() / SLICES);
  }

  private long windowMillis() {
    return ((Algorithm.Sliding) counter.algorithm()).windowMillis();
  }
}
