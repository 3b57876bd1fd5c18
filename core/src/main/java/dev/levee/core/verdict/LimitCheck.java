package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.respond.LimitStatus;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.Limit;

/**
 * What one limit asks of one request.
 *
 * @param allowance what is allowed now
 * @param usualRoom the capacity if no tightening were in force
 */
record LimitCheck(Limit limit, Allowance allowance, Charge charge, long usualRoom) {
  LimitCheck with(Charge other) {
    return new LimitCheck(limit, allowance, other, usualRoom);
  }

  boolean sameUsage(LimitCheck other) {
    return charge.counter().id().equals(other.charge.counter().id())
        && charge.subject().equals(other.charge.subject());
  }

  Event.Cause cause(RequestContext context, CounterState state) {
    if (limit.shared()) {
      return Event.Cause.SHARED;
    }
    // A leaky bucket has the same room at any pace, so its amount tells.
    boolean tightened = allowance.capacity() < usualRoom;
    if (tightened && (allowance.leaky() || state.used() + charge.cost() <= usualRoom)) {
      return Event.Cause.TIGHTENING;
    }
    return context.state().evidence().allowanceUsers().usedUp(context, this, state)
        ? Event.Cause.CLIENT
        : Event.Cause.SHARED;
  }

  /**
   * @param change what was given back or taken after the store answered
   */
  LimitStatus status(CounterState state, long change, long nowMillis) {
    long used = Math.max(0, state.used() + change);
    boolean violated = !state.fits();
    long remaining =
        violated && (state.penaltyMillis() > 0 || charge.cost() == 1)
            ? 0
            : Math.max(0, charge.capacity() - used);
    return new LimitStatus(
        allowance.policy(),
        violated,
        used,
        remaining,
        charge.cost(),
        violated ? Math.max(1, state.waitMillis()) : state.resetMillis(),
        state.penaltyMillis(),
        nowMillis);
  }
}
