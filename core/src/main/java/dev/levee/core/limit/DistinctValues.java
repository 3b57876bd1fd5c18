package dev.levee.core.limit;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** The members seen in a window. One that is already there always fits, and costs nothing. */
final class DistinctValues extends UsageCounter {

  /**
   * @param shared whether a second request relies on it, so that refunding the first must leave it
   */
  private record Stay(long endMillis, boolean shared) {}

  /** In the order of their ends. */
  private final Map<String, Stay> members = new LinkedHashMap<>(2);

  private long lastEndMillis;

  DistinctValues(Charge first) {
    super(first);
  }

  @Override
  long roomInMillis(Charge charge, Timestamp now) {
    Iterator<Stay> stays = members.values().iterator();
    while (stays.hasNext() && stays.next().endMillis() <= now.millis()) {
      stays.remove();
    }
    if (charge.amount() == 0) {
      return FixedWindow.length(window(charge), now.millis());
    }
    if (members.size() < charge.amount() || members.containsKey(member(charge))) {
      return 0;
    }
    return end(members.size() - charge.amount()) - now.millis();
  }

  @Override
  long take(Charge charge, Timestamp now) {
    if (members.isEmpty()) {
      lastEndMillis = FixedWindow.end(window(charge), now.millis());
    } else if (window(charge) instanceof Algorithm.Sliding sliding) {
      lastEndMillis = Math.max(lastEndMillis, now.millis() + sliding.windowMillis());
    }
    boolean known = members.remove(member(charge)) != null;
    members.put(member(charge), new Stay(lastEndMillis, known));
    return known ? 0 : lastEndMillis;
  }

  @Override
  void refund(Charge charge, long ticket) {
    members.remove(member(charge), new Stay(ticket, false));
  }

  @Override
  long used(Charge charge, Timestamp now) {
    return members.size();
  }

  @Override
  long resetMillis(Charge charge, Timestamp now) {
    if (!members.isEmpty()) {
      return end(0) - now.millis();
    }
    return window(charge) instanceof Algorithm.Sliding
        ? 0
        : FixedWindow.end(window(charge), now.millis()) - now.millis();
  }

  @Override
  long emptyAtMillis() {
    return members.isEmpty() ? 0 : lastEndMillis;
  }

  private long end(long rank) {
    Iterator<Stay> stays = members.values().iterator();
    for (long skipped = 0; skipped < rank; skipped++) {
      stays.next();
    }
    return stays.next().endMillis();
  }

  private static String member(Charge charge) {
    return Objects.requireNonNullElse(charge.member(), "");
  }

  private static Algorithm window(Charge charge) {
    return ((Algorithm.Distinct) charge.counter().algorithm()).window();
  }
}
