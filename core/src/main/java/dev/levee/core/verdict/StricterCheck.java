package dev.levee.core.verdict;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;

/** Combines two checks on the same counter and subject. */
final class StricterCheck {
  private StricterCheck() {}

  /** A check that fits only if both would, and takes the higher cost. */
  static LimitCheck of(LimitCheck first, LimitCheck second) {
    if (first.limit().shadow() != second.limit().shadow()) {
      return first.limit().shadow() ? second : first;
    }
    LimitCheck tighter = spare(second.charge()) < spare(first.charge()) ? second : first;
    Charge charge = tighter.charge();
    long cost = Math.max(first.charge().cost(), second.charge().cost());
    long capacity = charge.capacity() == 0 ? 0 : spare(charge) + cost;
    long amount =
        charge.counter().algorithm() instanceof Algorithm.TokenBucket
            ? Math.min(first.charge().amount(), second.charge().amount())
            : capacity;
    return tighter.with(
        new Charge(
            charge.counter(),
            charge.subject(),
            amount,
            capacity,
            cost,
            charge.member(),
            first.charge().probe() && second.charge().probe()));
  }

  /** The most that may be in use for the charge to fit. */
  private static long spare(Charge charge) {
    return charge.capacity() - charge.cost();
  }
}
