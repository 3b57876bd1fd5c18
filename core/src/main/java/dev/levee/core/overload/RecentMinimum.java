package dev.levee.core.overload;

/** The lowest value of the current period and the one before it. */
final class RecentMinimum {
  private final long periodMillis;
  private long period;
  private double current = Double.MAX_VALUE;
  private double previous = Double.MAX_VALUE;

  RecentMinimum(long periodMillis) {
    this.periodMillis = periodMillis;
  }

  void add(double value, long nowMillis) {
    long now = Math.floorDiv(nowMillis, periodMillis);
    if (now != period) {
      previous = now == period + 1 ? current : Double.MAX_VALUE;
      current = Double.MAX_VALUE;
      period = now;
    }
    current = Math.min(current, value);
  }

  double value() {
    return Math.min(current, previous);
  }
}
