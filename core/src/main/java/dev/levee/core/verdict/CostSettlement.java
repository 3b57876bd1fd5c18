package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.cost.CostMeter;
import dev.levee.core.http.BodyTap;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Response;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.rule.Limit;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Turns one request's reservations into what it really cost, once the answer has told that. */
final class CostSettlement implements BodyTap {
  private final RequestContext context;
  private final LimitChecks checks;
  private final List<CostMeter> meters = new ArrayList<>(1);

  /** For each check, what its real cost has so far added to the reservation. */
  private final long[] changes;

  private CostSettlement(RequestContext context, LimitChecks checks) {
    this.context = context;
    this.checks = checks;
    this.changes = new long[checks.all().size()];
  }

  /** Null if no limit that the request met has a cost to settle. */
  static @Nullable CostSettlement of(RequestContext context, LimitChecks checks) {
    for (int i = 0; i < checks.all().size(); i++) {
      if (checks.all().get(i).limit().settlesLater()) {
        return new CostSettlement(context, checks);
      }
    }
    return null;
  }

  /** Whether the client accepts an encoding in which the app could hide the usage from Levee. */
  boolean needsPlainAnswer() {
    return checks.all().stream()
            .anyMatch(
                check ->
                    check.limit().settlesLater()
                        && requireNonNull(check.limit().metered()).readsJsonAnswer())
        && !context.exchange().headers("accept-encoding").stream().allMatch(CostMeter::canRead);
  }

  void answered(Response response) {
    forEachReservation(
        response.status(),
        index -> {
          LimitCheck check = checks.all().get(index);
          meters.add(
              new CostMeter(
                  requireNonNull(check.limit().metered()).actual(),
                  response,
                  check.charge().cost(),
                  actual -> settle(index, actual)));
        });
  }

  /** An app that could not be reached did no work. One that took too long may still be at it. */
  void failed(RefusalCode code) {
    if (code != RefusalCode.UPSTREAM_TIMEOUT) {
      forEachReservation(code.status(), index -> settle(index, 0));
    }
  }

  long changeOf(LimitCheck check) {
    return changes[checks.all().indexOf(check)];
  }

  @Override
  public void data(ByteBuffer piece) {
    meters.forEach(meter -> meter.data(piece));
  }

  @Override
  public void end() {
    meters.forEach(CostMeter::end);
  }

  void close() {
    meters.forEach(CostMeter::close);
  }

  /** A limit that does not count this status has refunded all already. */
  private void forEachReservation(int status, IntConsumer action) {
    for (int i = 0; i < changes.length; i++) {
      Limit limit = checks.all().get(i).limit();
      if (limit.settlesLater()
          && checks.state(i).fits()
          && (limit.count() == null || limit.count().contains(status))) {
        action.accept(i);
      }
    }
  }

  private void settle(int index, long actual) {
    LimitCheck check = checks.all().get(index);
    LimitStore store = context.dependencies().store();
    long change = Math.min(actual, Units.MAX_AMOUNT + 1) - check.charge().cost();
    changes[index] = change;
    if (change < 0) {
      store.refund(check.charge().costing(-change), checks.state(index));
      context.state().queues().freed(check);
    } else if (change > 0) {
      store.addDebt(check.charge().costing(change));
    }
    if (!check.limit().thresholds().isEmpty()) {
      // The usage at admission is stale by now, and knows nothing of other requests' debts.
      long resetAtMillis = checks.result().nowMillis() + checks.state(index).resetMillis();
      var unused =
          store
              .read(List.of(check.charge()))
              .thenAccept(
                  states ->
                      context
                          .exchange()
                          .after(
                              0,
                              () ->
                                  QuotaThresholdReporter.announce(
                                      context, check, states.get(0).used(), resetAtMillis)));
    }
  }
}
