package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One loop's recent refusals, so that a flood costs Redis almost nothing.
 *
 * <p>Any refusal is repeated for a fraction of a second. After that it is repeated until its wait
 * ends, as long as {@link FreedCounters} keeps confirming that none of its counters was freed.
 *
 * <p>A refusal is repeated only for the very same charges. That makes a raised limit apply at once,
 * and keeps waits honest: of another request's other counters, nothing is known here.
 */
final class RefusalCache {
  private static final int PLACES = 1 << 15;
  private static final int WAYS = 4;

  /** Pods name counters to each other by group, so this and {@link #groupOf} must never change. */
  private static final int GROUPS = 1 << 10;

  /** Bounds the harm of a change that nobody announces: an older release's, or a deleted key. */
  private static final long MAX_KEEP_MILLIS = 10_000;

  private record Known(
      int hash,
      List<Charge> charges,
      ChargeResult receipt,
      long stamp,
      long heardMillis,
      long sureUntilMillis,
      long endMillis) {}

  private final long keepMillis;
  private final @Nullable Known[] known = new Known[PLACES];

  /** The stamp at which this loop last gave something back to the counters that hash here. */
  private final long[] freed = new long[GROUPS];

  /** The stamp at which this loop last heard that another had done so. */
  private final long[] freedElsewhere = new long[GROUPS];

  private final LongConsumer onRepeat;
  private long confirmedUntilMillis;

  private long stamp;
  private boolean empty = true;

  /**
   * @param keepMillis for how long a refusal is repeated with no confirmation
   * @param onRepeat is told the time when a request meets a remembered refusal
   */
  RefusalCache(long keepMillis, LongConsumer onRepeat) {
    this.onRepeat = onRepeat;
    this.keepMillis = keepMillis;
  }

  /** To be taken before Redis is asked, and handed to {@link #remember}. */
  long stamp() {
    return stamp;
  }

  @Nullable ChargeResult recall(List<Charge> charges, long nowMillis) {
    if (empty) {
      return null;
    }
    int hash = hash(charges);
    for (int way = 0; way < WAYS; way++) {
      Known entry = known[(hash + way) & (PLACES - 1)];
      if (entry != null
          && entry.hash() == hash
          && isFresh(entry, nowMillis)
          && entry.charges().equals(charges)) {
        onRepeat.accept(nowMillis);
        boolean holds = nowMillis < entry.sureUntilMillis() || isConfirmed(entry, nowMillis);
        return holds ? aged(entry.receipt(), nowMillis - entry.heardMillis()) : null;
      }
    }
    return null;
  }

  /** Where all places for it are taken, the refusal is not kept. */
  void remember(
      List<Charge> charges, ChargeResult result, long stamp, long askedMillis, long nowMillis) {
    long keep = keepMillis == 0 ? 0 : MAX_KEEP_MILLIS;
    for (int i = 0; i < charges.size(); i++) {
      CounterState state = result.states().get(i);
      if (state.resetMillis() > 0) {
        // Usage falls then, and the headers would be wrong.
        keep = Math.min(keep, Math.max(keepMillis, state.resetMillis()));
      }
      if (!state.fits()) {
        // A slot can be freed at any moment, and the end of a penalty may start another.
        keep = Leases.isSlot(charges.get(i)) ? 0 : Math.min(keep, state.waitMillis());
        keep = state.penaltyMillis() > 0 ? Math.min(keep, state.penaltyMillis()) : keep;
      }
    }
    int hash = hash(charges);
    for (int way = 0; way < WAYS && keep > 0; way++) {
      int place = (hash + way) & (PLACES - 1);
      Known entry = known[place];
      if (entry == null || entry.hash() == hash || !isFresh(entry, nowMillis)) {
        known[place] =
            new Known(
                hash,
                List.copyOf(charges),
                result,
                stamp,
                nowMillis,
                askedMillis + keepMillis,
                askedMillis + keep);
        empty = false;
        return;
      }
    }
  }

  /** Forgets the refusals that involve this charge's counter and subject. */
  void forget(Charge charge) {
    freed[groupOf(charge)] = ++stamp;
  }

  static int groupOf(Charge charge) {
    return hash(charge) & (GROUPS - 1);
  }

  /** Another loop has freed a counter of this group. */
  void doubt(int group) {
    freedElsewhere[group & (GROUPS - 1)] = ++stamp;
  }

  void doubtAll() {
    Arrays.fill(freedElsewhere, ++stamp);
  }

  /** All that was announced before this time has been passed to {@link #doubt}. */
  void confirm(long askedMillis) {
    confirmedUntilMillis = askedMillis + keepMillis - FreedCounters.INTERVAL_MILLIS;
  }

  /** Lets go of those that are over. */
  void sweep(long nowMillis) {
    if (!empty) {
      empty = true;
      for (int place = 0; place < PLACES; place++) {
        Known entry = known[place];
        if (entry != null && !isFresh(entry, nowMillis)) {
          known[place] = null;
        }
        empty &= known[place] == null;
      }
    }
  }

  private boolean isFresh(Known entry, long nowMillis) {
    return nowMillis >= entry.heardMillis()
        && nowMillis < entry.endMillis()
        && isNewerThan(freed, entry);
  }

  private boolean isConfirmed(Known entry, long nowMillis) {
    return nowMillis < confirmedUntilMillis && isNewerThan(freedElsewhere, entry);
  }

  private static boolean isNewerThan(long[] stamps, Known entry) {
    for (int i = 0; i < entry.charges().size(); i++) {
      if (stamps[groupOf(entry.charges().get(i))] > entry.stamp()) {
        return false;
      }
    }
    return true;
  }

  private static ChargeResult aged(ChargeResult result, long millis) {
    CounterState[] readings = new CounterState[result.states().size()];
    for (int i = 0; i < readings.length; i++) {
      CounterState state = result.states().get(i);
      readings[i] =
          new CounterState(
              state.fits(),
              state.used(),
              Math.max(0, state.resetMillis() - millis),
              Math.max(0, state.waitMillis() - millis),
              Math.max(0, state.penaltyMillis() - millis),
              0);
    }
    return new ChargeResult(result.status(), Arrays.asList(readings), result.nowMillis() + millis);
  }

  private static int hash(List<Charge> charges) {
    int hash = 0;
    for (int i = 0; i < charges.size(); i++) {
      hash = hash * 31 + hash(charges.get(i));
    }
    return hash;
  }

  private static int hash(Charge charge) {
    int hash = (charge.subject().hashCode() + charge.counter().id().hashCode()) * 0x9e3779b9;
    return hash ^ hash >>> 16;
  }
}
