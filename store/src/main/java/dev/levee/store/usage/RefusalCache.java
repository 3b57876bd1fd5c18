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
  private static final int WAYS = 8;

  /** Pods name counters to each other by group, so this and {@link #groupOf} must never change. */
  private static final int GROUPS = 1 << 10;

  /** Bounds the harm of a change that nobody announces: an older release's, or a deleted key. */
  private static final long MAX_KEEP_MILLIS = 10_000;

  /** Renewed in place, so that a long flood leaves no garbage in the old generation. */
  private static final class Known {
    private static final int FIELDS = 4;

    final int hash;
    final List<Charge> charges;

    /** For each charge: its usage, reset, wait and penalty. */
    private final long[] states;

    private long redisMillis;
    long stamp;
    long heardMillis;
    long sureUntilMillis;
    long endMillis;

    Known(int hash, List<Charge> charges) {
      this.hash = hash;
      this.charges = List.copyOf(charges);
      states = new long[charges.size() * FIELDS];
    }

    boolean isFor(int otherHash, List<Charge> others) {
      return hash == otherHash && charges.equals(others);
    }

    void hear(ChargeResult refusal, long nowMillis) {
      for (int i = 0; i < charges.size(); i++) {
        CounterState state = refusal.states().get(i);
        states[i * FIELDS] = state.used();
        states[i * FIELDS + 1] = state.resetMillis();
        states[i * FIELDS + 2] = state.waitMillis();
        states[i * FIELDS + 3] = state.penaltyMillis();
      }
      redisMillis = refusal.nowMillis();
      heardMillis = nowMillis;
    }

    /** The refusal, with its times counted down. */
    ChargeResult repeat(long nowMillis) {
      long age = nowMillis - heardMillis;
      CounterState[] aged = new CounterState[charges.size()];
      for (int i = 0; i < aged.length; i++) {
        long wait = states[i * FIELDS + 2];
        aged[i] =
            new CounterState(
                wait == 0,
                states[i * FIELDS],
                Math.max(0, states[i * FIELDS + 1] - age),
                Math.max(0, wait - age),
                Math.max(0, states[i * FIELDS + 3] - age),
                0);
      }
      return new ChargeResult(ChargeResult.Status.REFUSED, Arrays.asList(aged), redisMillis + age);
    }
  }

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
    Known entry = find(hash(charges), charges);
    if (entry == null || !isFresh(entry, nowMillis)) {
      return null;
    }
    onRepeat.accept(nowMillis);
    boolean holds = nowMillis < entry.sureUntilMillis || isConfirmed(entry, nowMillis);
    return holds ? entry.repeat(nowMillis) : null;
  }

  /** Where all places for it are taken, the refusal is not kept. */
  void remember(
      List<Charge> charges, ChargeResult result, long stamp, long askedMillis, long nowMillis) {
    long keep = keepMillis == 0 ? 0 : MAX_KEEP_MILLIS;
    for (int i = 0; i < charges.size(); i++) {
      CounterState state = result.states().get(i);
      if (!state.fits()) {
        if (state.resetMillis() > 0) {
          // Usage falls then, and the headers would understate what a cheaper request has left.
          keep = Math.min(keep, Math.max(keepMillis, state.resetMillis()));
        }
        // A slot can be freed at any moment, and the end of a penalty may start another.
        keep = Leases.isSlot(charges.get(i)) ? 0 : Math.min(keep, state.waitMillis());
        keep = state.penaltyMillis() > 0 ? Math.min(keep, state.penaltyMillis()) : keep;
      }
    }
    Known entry = keep > 0 ? findOrAdd(charges, nowMillis) : null;
    if (entry != null) {
      entry.hear(result, nowMillis);
      entry.stamp = stamp;
      entry.sureUntilMillis = askedMillis + keepMillis;
      entry.endMillis = askedMillis + keep;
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

  /** Lets go of those that are over, and that no flood has renewed since. */
  void sweep(long nowMillis) {
    if (!empty) {
      empty = true;
      for (int place = 0; place < PLACES; place++) {
        Known entry = known[place];
        if (entry != null && Math.abs(nowMillis - entry.endMillis) > MAX_KEEP_MILLIS) {
          known[place] = null;
        }
        empty &= known[place] == null;
      }
    }
  }

  private @Nullable Known find(int hash, List<Charge> charges) {
    for (int way = 0; way < WAYS; way++) {
      Known entry = known[(hash + way) & (PLACES - 1)];
      if (entry != null && entry.isFor(hash, charges)) {
        return entry;
      }
    }
    return null;
  }

  private @Nullable Known findOrAdd(List<Charge> charges, long nowMillis) {
    int hash = hash(charges);
    Known found = find(hash, charges);
    for (int way = 0; way < WAYS && found == null; way++) {
      int place = (hash + way) & (PLACES - 1);
      Known other = known[place];
      if (other == null || !isFresh(other, nowMillis)) {
        found = new Known(hash, charges);
        known[place] = found;
        empty = false;
      }
    }
    return found;
  }

  private boolean isFresh(Known entry, long nowMillis) {
    return nowMillis >= entry.heardMillis
        && nowMillis < entry.endMillis
        && isNewerThan(freed, entry);
  }

  private boolean isConfirmed(Known entry, long nowMillis) {
    return nowMillis < confirmedUntilMillis && isNewerThan(freedElsewhere, entry);
  }

  private static boolean isNewerThan(long[] stamps, Known entry) {
    for (int i = 0; i < entry.charges.size(); i++) {
      if (stamps[groupOf(entry.charges.get(i))] > entry.stamp) {
        return false;
      }
    }
    return true;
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
