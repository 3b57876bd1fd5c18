package dev.levee.core.verdict;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.respond.LimitStatus;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Corrects what a request was charged once the app has answered, and frees its slots at the end.
 */
record UsageSettlement(RequestContext context, LimitChecks checks) {
  /** Frees the concurrency slots that the request holds. */
  void release() {
    for (int i = 0; i < checks.all().size(); i++) {
      if (isSlot(i)) {
        LimitCheck check = checks.all().get(i);
        context.dependencies().store().refund(check.charge(), checks.state(i));
        context.state().queues().freed(check);
      }
    }
  }

  boolean holdsSlot() {
    for (int i = 0; i < checks.all().size(); i++) {
      if (isSlot(i)) {
        return true;
      }
    }
    return false;
  }

  private boolean isSlot(int index) {
    return checks.all().get(index).limit().code() == RefusalCode.CONCURRENCY_EXCEEDED
        && checks.state(index).fits();
  }

  /**
   * Gives back all but the slots, which {@link #release} frees. Says where each limit then stands.
   */
  List<LimitStatus> refundAll() {
    List<LimitCheck> refunded = new ArrayList<>();
    for (int i = 0; i < checks.all().size(); i++) {
      LimitCheck check = checks.all().get(i);
      if (checks.state(i).fits() && !check.charge().probe() && !isSlot(i)) {
        context.dependencies().store().refund(check.charge(), checks.state(i));
        context.state().queues().freed(check);
        refunded.add(check);
      }
    }
    return checks.statuses(check -> refunded.contains(check) ? -check.charge().cost() : 0);
  }

  /** Refunds or charges the limits that count by status, and says where each limit then stands. */
  List<LimitStatus> settle(int status, @Nullable CostSettlement costs) {
    for (int i = 0; i < checks.all().size(); i++) {
      LimitCheck check = checks.all().get(i);
      CounterState state = checks.state(i);
      long change = state.fits() ? change(check, status) : 0;
      if (change < 0) {
        context.dependencies().store().refund(check.charge(), state);
        context.state().queues().freed(check);
      } else if (change > 0) {
        Charge probe = check.charge();
        Charge taken =
            new Charge(
                probe.counter(),
                probe.subject(),
                probe.amount(),
                probe.capacity(),
                probe.cost(),
                probe.member(),
                false);
        context.dependencies().store().charge(List.of(taken), unused -> {});
      }
      if (change >= 0
          && !check.limit().thresholds().isEmpty()
          && !check.isReservation()
          && !check.limit().settlesLater()) {
        QuotaThresholdReporter.announce(
            context,
            check,
            state.used() + change,
            checks.result().nowMillis() + state.resetMillis());
      }
    }
    return checks.statuses(
        check -> change(check, status) + (costs == null ? 0 : costs.changeOf(check)));
  }

  /** What the answer adds to the usage that was read at admission. */
  private static long change(LimitCheck check, int status) {
    Statuses count = check.limit().count();
    if (count == null) {
      return 0;
    }
    return (count.contains(status) ? check.charge().cost() : 0)
        - (check.charge().probe() ? 0 : check.charge().cost());
  }
}
