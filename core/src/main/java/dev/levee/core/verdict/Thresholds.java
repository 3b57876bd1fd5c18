package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Counter;
import dev.levee.core.limit.Receipt;
import dev.levee.core.yaml.Units;
import java.util.List;

/**
 * Reports each threshold of a quota once in a window. Watching for the request that crosses it
 * would not do: refunds cross it again, and a lowered amount skips it. So pods race for a marker in
 * the store, a counter with room for one.
 */
final class Thresholds {
  private Thresholds() {}

  static void announce(Call call, Item item, long used, long resetAtMillis) {
    Charge charge = item.charge();
    for (int percent : item.limit().thresholds()) {
      if (used * 100 < charge.amount() * percent) {
        return;
      }
      String subject = charge.subject() + "@" + percent + "@" + resetAtMillis;
      if (!call.setup().announced().add(charge.counter().id(), subject, 0)) {
        continue;
      }
      // Two days more cover a month of 31, and an hour of daylight saving.
      long lifeMillis =
          item.grant().windowMillis() + Math.min(item.grant().windowMillis(), 2 * Units.DAY);
      Counter marker =
          new Counter(
              charge.counter().id() + "-t", new Algorithm.Fixed(lifeMillis, false), 0, false, true);
      call.parts()
          .store()
          .charge(
              List.of(Charge.of(marker, subject, 1, 1)),
              receipt -> {
                if (receipt.status() != Receipt.Status.REFUSED) {
                  call.report(
                      new Event.QuotaThreshold(
                          item.limit().name(),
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
