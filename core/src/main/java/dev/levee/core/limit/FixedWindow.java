package dev.levee.core.limit;

/** A count that falls to zero when its fixed or calendar window ends. The end is the ticket. */
final class FixedWindow extends UsageCounter {
  private long endMillis;
  private long used;

  FixedWindow(Charge first) {
    super(first);
  }

  /** When a window ends that something taken now would open. */
  static long end(Algorithm window, long nowMillis) {
    if (window instanceof Algorithm.Calendar calendar) {
      return CalendarWindow.at(calendar, nowMillis).endMillis();
    }
    long length = length(window, nowMillis);
    boolean aligned = window instanceof Algorithm.Fixed fixed && fixed.aligned();
    return nowMillis + length - (aligned ? nowMillis % length : 0);
  }

  static long length(Algorithm window, long nowMillis) {
    if (window instanceof Algorithm.Calendar calendar) {
      return CalendarWindow.at(calendar, nowMillis).lengthMillis();
    }
    return window instanceof Algorithm.Fixed fixed
        ? fixed.windowMillis()
        : ((Algorithm.Sliding) window).windowMillis();
  }

  @Override
  long roomInMillis(Charge charge, Timestamp now) {
    if (used == 0 || endMillis <= now.millis()) {
      used = 0;
      endMillis = end(charge.counter().algorithm(), now.millis());
    }
    if (charge.cost() > charge.amount()) {
      return length(charge.counter().algorithm(), now.millis());
    }
    return used + charge.cost() <= charge.amount() ? 0 : endMillis - now.millis();
  }

  @Override
  long take(Charge charge, Timestamp now) {
    used += charge.cost();
    return endMillis;
  }

  @Override
  void refund(Charge charge, long ticket) {
    if (ticket == endMillis) {
      used = Math.max(0, used - charge.cost());
    }
  }

  @Override
  long used(Charge charge, Timestamp now) {
    return used;
  }

  @Override
  long resetMillis(Charge charge, Timestamp now) {
    return endMillis - now.millis();
  }

  @Override
  long emptyAtMillis() {
    return used == 0 ? 0 : endMillis;
  }
}
