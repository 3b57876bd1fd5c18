package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.respond.LimitStatus;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.Limit;
import dev.levee.core.units.Units;
import org.jspecify.annotations.Nullable;

/**
 * What one limit asks of one request.
 *
 * @param allowance what is allowed now
 * @param usualRoom the capacity if no tightening were in force
 */
record LimitCheck(Limit limit, Allowance allowance, Charge charge, long usualRoom) {
  /** How requests wait for the answers to those in flight, unless the limit has a queue. */
  private static final Limit.Queue RESERVATION_QUEUE = new Limit.Queue(100, 5 * Units.SECOND);

  /**
   * The check that reserves what this one will charge after the answer. Without it, any number of
   * requests could pass while the first were still in flight.
   */
  LimitCheck reservation() {
    return with(
        new Charge(
            allowance.reservations(),
            charge.subject(),
            charge.amount(),
            charge.capacity(),
            charge.cost(),
            charge.member(),
            false));
  }

  boolean isReservation() {
    return limit.chargesLate() && !charge.probe();
  }

  /** Where a request waits that this check refuses. */
  Limit.@Nullable Queue queue() {
    return limit.queue() == null && isReservation() ? RESERVATION_QUEUE : limit.queue();
  }

  LimitCheck with(Charge other) {
    return new LimitCheck(limit, allowance, other, usualRoom);
  }

  /** Whether the request reserves more than the whole limit. */
  boolean neverFits() {
    return limit.metered() != null && charge.capacity() > 0 && charge.cost() > charge.capacity();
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
        violated && !neverFits() ? Math.max(1, state.waitMillis()) : state.resetMillis(),
        state.penaltyMillis(),
        nowMillis);
  }
}
