package dev.levee.store;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CalendarWindow;
import dev.levee.core.limit.Charge;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One subject's usage as a plain list, judged by the promises and not by the stores' arithmetic.
 */
final class Timestamps {
  /** What was admitted, and when its fixed or calendar window ends. */
  record Use(long atMicros, long cost, String member, long endMillis) {}

  private final List<Use> uses = new ArrayList<>();

  /** Set once a bucket may hold less than the list shows, or a member may stay longer. */
  private boolean refunded;

  Use add(Charge charge, long micros) {
    Use use = new Use(micros, charge.cost(), charge.member(), end(window(charge), micros / 1000));
    uses.add(use);
    return use;
  }

  void refund(Use use) {
    uses.remove(use);
    refunded = true;
  }

  void reduce(Use use, long cost) {
    int index = uses.indexOf(use);
    refund(use);
    if (cost > 0) {
      uses.add(index, new Use(use.atMicros(), cost, use.member(), use.endMillis()));
    }
  }

  /** Whether admitting the charge would keep the limit. */
  boolean mayAdmit(Charge charge, long micros) {
    if (charge.counter().algorithm() instanceof Algorithm.Distinct && refunded) {
      // A member that stayed after a refund fits, though the list no longer knows it.
      return charge.amount() > 0;
    }
    return hasRoom(charge, micros, false);
  }

  /** Whether refusing the charge would be too strict. */
  boolean mustAdmit(Charge charge, long micros) {
    Algorithm algorithm = charge.counter().algorithm();
    if (refunded
        && (algorithm instanceof Algorithm.TokenBucket
            || algorithm instanceof Algorithm.Distinct)) {
      return false;
    }
    return hasRoom(charge, micros, true);
  }

  private boolean hasRoom(Charge charge, long micros, boolean late) {
    long now = micros / 1000;
    Algorithm algorithm = charge.counter().algorithm();
    if (charge.amount() == 0) {
      return false;
    }
    if (algorithm instanceof Algorithm.Concurrent) {
      return uses.size() < charge.amount();
    }
    if (algorithm instanceof Algorithm.TokenBucket bucket) {
      // No interval holds more than the burst and what refills during it.
      long period = bucket.periodMillis();
      long since = charge.cost();
      for (int i = uses.size() - 1; i >= 0; i--) {
        since += uses.get(i).cost();
        if ((since - charge.capacity()) * period
            > (now - uses.get(i).atMicros() / 1000) * charge.amount()) {
          return false;
        }
      }
      return charge.cost() <= charge.capacity();
    }
    List<Use> live;
    if (algorithm instanceof Algorithm.Sliding sliding) {
      long held = sliding.windowMillis() * 1000 * (late ? 61 : 60) / 60;
      live = uses.stream().filter(use -> use.atMicros() + held > micros).toList();
    } else {
      live = uses.stream().filter(use -> use.endMillis() > now).toList();
    }
    if (algorithm instanceof Algorithm.Distinct) {
      Set<String> members = live.stream().map(Use::member).collect(Collectors.toSet());
      return members.contains(charge.member()) || members.size() < charge.amount();
    }
    return live.stream().mapToLong(Use::cost).sum() + charge.cost() <= charge.amount();
  }

  private long end(Algorithm window, long now) {
    if (window instanceof Algorithm.Sliding sliding) {
      return now + sliding.windowMillis();
    }
    if (window instanceof Algorithm.Calendar calendar) {
      return CalendarWindow.at(calendar, now).endMillis();
    }
    if (window instanceof Algorithm.Fixed fixed) {
      long length = fixed.windowMillis();
      return fixed.aligned()
          ? (now / length + 1) * length
          : uses.stream()
              .mapToLong(Use::endMillis)
              .filter(end -> end > now)
              .findAny()
              .orElse(now + length);
    }
    return Long.MAX_VALUE;
  }

  private static Algorithm window(Charge charge) {
    Algorithm algorithm = charge.counter().algorithm();
    return algorithm instanceof Algorithm.Distinct distinct ? distinct.window() : algorithm;
  }
}
