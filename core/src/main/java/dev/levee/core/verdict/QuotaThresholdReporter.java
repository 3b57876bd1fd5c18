package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.units.Units;
import java.util.List;

/**
 * Reports each threshold of a quota once in a window. Watching for the request that crosses it
 * would not do: refunds cross it again, and a lowered amount skips it. So pods race for a marker in
 * the store, a counter with room for one.
 */
final class QuotaThresholdReporter {
  private QuotaThresholdReporter() {}

  static void announce(RequestContext context, LimitCheck check, long used, long resetAtMillis) {
    Charge charge = check.charge();
    for (int percent : check.limit().thresholds()) {
      if (used * 100 < charge.amount() * percent) {
        return;
      }
      String subject = charge.subject() + "@" + percent + "@" + resetAtMillis;
      if (!context.state().announced().add(charge.counter().id(), subject, 0)) {
        continue;
      }
      // Two days more cover a month of 31, and an hour of daylight saving.
      long lifeMillis =
          check.allowance().windowMillis()
              + Math.min(check.allowance().windowMillis(), 2 * Units.DAY);
      CounterSpec marker =
          new CounterSpec(
              charge.counter().id() + "-t", new Algorithm.Fixed(lifeMillis, false), 0, false, true);
      context
          .dependencies()
          .store()
          .charge(
              List.of(Charge.of(marker, subject, 1, 1)),
              result -> {
                if (result.status() != ChargeResult.Status.REFUSED) {
                  context.report(
                      new Event.QuotaThreshold(
                          check.limit().name(),
                          charge.subject(),
                          percent,
                          used,
                          charge.amount(),
                          resetAtMillis));
                }
              });
    }
  }
}
