package dev.levee.sidecar.token;

import java.util.concurrent.TimeUnit;

/**
 * Caps the time that bad signatures may cost. Checking one can take a millisecond of an event loop,
 * and it comes before any limit, since the token says who the client is.
 */
final class BadSignatureBudget {
  private static final long NANOS_A_SECOND = TimeUnit.MILLISECONDS.toNanos(200);

  private long second;
  private long spentNanos;

  synchronized boolean isSpent(long nowMillis) {
    return second == nowMillis / 1000 && spentNanos >= NANOS_A_SECOND;
  }

  synchronized void spend(long nowMillis, long nanos) {
    if (second != nowMillis / 1000) {
      second = nowMillis / 1000;
      spentNanos = 0;
    }
    // A check that met a collector's pause, or had classes to load, is no flood.
    spentNanos += Math.min(nanos, NANOS_A_SECOND / 40);
  }
}
