package dev.levee.store.connection;

import java.time.InstantSource;

/**
 * Slows down the answer to a loss that keeps recurring. A Redis that is too small evicts what was
 * just written back, and without a pause all processes would repair and log as fast as they can.
 * Used on one loop.
 */
public final class RepairPace {
  /** So many repairs, and so many log lines, need no pause. */
  private static final int BURST = 5;

  private static final long REPAIR_MILLIS = 5000;
  private static final long LOG_MILLIS = 60_000;

  private final InstantSource clock;
  private final Bucket repairs = new Bucket(REPAIR_MILLIS);
  private final Bucket lines = new Bucket(LOG_MILLIS);

  public RepairPace(InstantSource clock) {
    this.clock = clock;
  }

  /** Whether a repair may start now. If so, it is counted. */
  public boolean mayRepair() {
    return repairs.take(clock.millis());
  }

  /** Whether a loss may be logged now. If so, it is counted. */
  public boolean mayLog() {
    return lines.take(clock.millis());
  }

  private static final class Bucket {
    private final long refillMillis;
    private long fullAtMillis;

    Bucket(long refillMillis) {
      this.refillMillis = refillMillis;
    }

    boolean take(long nowMillis) {
      // A clock that steps back must not hold up a repair for longer than one pause.
      fullAtMillis = Math.min(Math.max(fullAtMillis, nowMillis), nowMillis + BURST * refillMillis);
      if (fullAtMillis - nowMillis > (BURST - 1) * refillMillis) {
        return false;
      }
      fullAtMillis += refillMillis;
      return true;
    }
  }
}
