package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One loop's recent refusals, so that a flood costs Redis about one check a second for each client.
 *
 * <p>A refusal is repeated only for the very same charges. That makes a raised limit apply at once,
 * and keeps waits honest: of another request's other counters, nothing is known here.
 */
final class RefusalCache {
  private static final int PLACES = 1 << 15;
  private static final int WAYS = 4;
  private static final int STAMPS = 1 << 10;

  private record Known(
      int hash,
      List<Charge> charges,
      ChargeResult receipt,
      long stamp,
      long heardMillis,
      long endMillis) {}

  private final long keepMillis;
  private final @Nullable Known[] known = new Known[PLACES];

  /** The stamp at which this loop last gave something back to the counters that hash here. */
  private final long[] freed = new long[STAMPS];

  private long stamp;
  private boolean empty = true;

  RefusalCache(long keepMillis) {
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
        return aged(entry.receipt(), nowMillis - entry.heardMillis());
      }
    }
    return null;
  }

  /** Where all places for it are taken, the refusal is not kept. */
  void remember(
      List<Charge> charges, ChargeResult result, long stamp, long askedMillis, long nowMillis) {
    long keep = keepMillis;
    for (int i = 0; i < charges.size(); i++) {
      CounterState state = result.states().get(i);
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
            new Known(hash, List.copyOf(charges), result, stamp, nowMillis, askedMillis + keep);
        empty = false;
        return;
      }
    }
  }

  /** Forgets the refusals that involve this charge's counter and subject. */
  void forget(Charge charge) {
    freed[hash(charge) & (STAMPS - 1)] = ++stamp;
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
    boolean fresh = nowMillis >= entry.heardMillis() && nowMillis < entry.endMillis();
    for (int i = 0; fresh && i < entry.charges().size(); i++) {
      fresh = freed[hash(entry.charges().get(i)) & (STAMPS - 1)] <= entry.stamp();
    }
    return fresh;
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
