package dev.levee.core.limit;

import org.jspecify.annotations.Nullable;

/**
 * One subject's usage of one counter, and its entry in a {@link Shard}, whose lock guards it. The
 * store module's Lua does the same arithmetic, and a model test holds the two together.
 *
 * <p>A counter keeps moments, not durations, and never moves one back. So a clock that steps back
 * gives nothing away, and waits stay true.
 */
abstract sealed class UsageCounter
    permits SlidingWindow, FixedWindow, TokenBucket, ConcurrencySlots, DistinctValues {
  final CounterSpec counter;
  final String subject;
  int hash;
  @Nullable UsageCounter next;
  boolean stored;

  private long penaltyEndMillis;
  private float fullness;
  private short refusals;

  UsageCounter(Charge first) {
    counter = first.counter();
    subject = first.subject();
  }

  static UsageCounter empty(Charge charge) {
    Algorithm algorithm = charge.counter().algorithm();
    if (algorithm instanceof Algorithm.Sliding) {
      return new SlidingWindow(charge);
    }
    if (algorithm instanceof Algorithm.TokenBucket) {
      return new TokenBucket(charge);
    }
    if (algorithm instanceof Algorithm.Concurrent) {
      return new ConcurrencySlots(charge);
    }
    return algorithm instanceof Algorithm.Distinct
        ? new DistinctValues(charge)
        : new FixedWindow(charge);
  }

  /** How long until there is room, or 0. Forgets what has run out, so it precedes the others. */
  abstract long roomInMillis(Charge charge, Timestamp now);

  /** Takes a charge, with or without room, and returns its ticket. */
  abstract long take(Charge charge, Timestamp now);

  abstract void refund(Charge charge, long ticket);

  abstract long used(Charge charge, Timestamp now);

  abstract long resetMillis(Charge charge, Timestamp now);

  /** The moment from which nothing is in use. */
  abstract long emptyAtMillis();

  /** How long until the charge fits, penalty included, or 0. */
  final long waitMillis(Charge charge, Timestamp now) {
    return Math.max(roomInMillis(charge, now), penaltyMillis(charge, now));
  }

  /** Notes that the charge did not fit, and starts the penalty unless it is running. */
  final void refuse(Charge charge, Timestamp now) {
    if (charge.counter().penaltyMillis() > 0 && penaltyEndMillis <= now.millis()) {
      penaltyEndMillis = now.millis() + charge.counter().penaltyMillis();
    }
    if (!charge.counter().shadow() && refusals < Short.MAX_VALUE) {
      refusals++;
    }
  }

  final CounterState reading(Charge charge, Timestamp now, long waitMillis, long ticket) {
    long used = used(charge, now);
    long penalty = penaltyMillis(charge, now);
    fullness = used >= charge.capacity() ? 1 : (float) used / charge.capacity();
    return new CounterState(
        waitMillis == 0,
        used,
        resetMillis(charge, now),
        Math.max(waitMillis, penalty),
        penalty,
        ticket);
  }

  final boolean isSpent(long nowMillis) {
    return emptyAtMillis() <= nowMillis && penaltyEndMillis <= nowMillis;
  }

  /**
   * What would be lost with this counter. One refusal outweighs any usage, and a quota or a held
   * slot outweighs a rate, which fixes itself soon. Recency is left out, as a flood is always
   * recent.
   */
  final float evictionPriority() {
    return 3f * refusals + (counter.quota() || this instanceof ConcurrencySlots ? 1 : 0) + fullness;
  }

  private long penaltyMillis(Charge charge, Timestamp now) {
    return charge.counter().penaltyMillis() == 0 ? 0 : Math.max(0, penaltyEndMillis - now.millis());
  }
}
