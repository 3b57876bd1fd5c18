package dev.levee.core.respond;

import dev.levee.core.units.Units;

/**
 * Where a request left its subject on one limit.
 *
 * @param violated whether this limit refused the request
 * @param resetMillis how long until usage falls or, if violated, until the request would fit
 * @param penaltyMillis what is left of a penalty
 */
public record LimitStatus(
    LimitPolicy policy,
    boolean violated,
    long used,
    long remaining,
    long cost,
    long resetMillis,
    long penaltyMillis,
    long nowMillis) {

  /**
   * Nearest to exhaustion first: the violated by their wait, then by how many such requests are
   * left. Slots and distinct values come last, since a few of those left says nothing of pace.
   */
  public static int byNearness(LimitStatus a, LimitStatus b) {
    int order = Boolean.compare(b.violated, a.violated);
    if (order == 0 && !a.violated) {
      order = a.policy.unit().compareTo(b.policy.unit());
      if (order == 0) {
        order = Long.compare(a.remaining / a.cost, b.remaining / b.cost);
      }
    }
    return order != 0 ? order : Long.compare(b.resetMillis, a.resetMillis);
  }

  long resetSeconds() {
    return Units.seconds(resetMillis);
  }

  long resetAtSeconds() {
    return Units.seconds(nowMillis + resetMillis);
  }
}
