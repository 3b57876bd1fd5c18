package dev.levee.core.limit;

import java.util.concurrent.ThreadLocalRandom;

/** Requests in flight. Each holds one slot, whatever its cost. */
final class ConcurrencySlots extends UsageCounter {
  private static final long RETRY_MILLIS = 1000;

  /** The ticket, so that a request from before a reset frees no slot of a later one. */
  private final long generation = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);

  private long held;

  ConcurrencySlots(Charge first) {
    super(first);
  }

  @Override
  long roomInMillis(Charge charge, Timestamp now) {
    return held < charge.amount() ? 0 : RETRY_MILLIS;
  }

  @Override
  long take(Charge charge, Timestamp now) {
    held++;
    return generation;
  }

  @Override
  void refund(Charge charge, long ticket) {
    if (ticket == generation && held > 0) {
      held--;
    }
  }

  @Override
  long used(Charge charge, Timestamp now) {
    return held;
  }

  @Override
  long resetMillis(Charge charge, Timestamp now) {
    return 0;
  }

  @Override
  long emptyAtMillis() {
    return held == 0 ? 0 : Long.MAX_VALUE;
  }
}
