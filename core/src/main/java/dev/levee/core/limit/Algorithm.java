package dev.levee.core.limit;

import java.time.ZoneId;

/** How usage is counted and given back. An amount is never part of it: see {@link Charge}. */
public sealed interface Algorithm {
  /** At most the amount in any interval this long. A unit returns at most 1/60 of it late. */
  record Sliding(long windowMillis) implements Algorithm {}

  /** A window that opens with the first request or, if aligned, at multiples of its length. */
  record Fixed(long windowMillis, boolean aligned) implements Algorithm {}

  /**
   * A day, week, month or year of the calendar.
   *
   * @param resetDay the day of the month (1 to 31, or a shorter month's last), of the week (1 is
   *     Monday) or of a year without a leap day (1 to 365) that the period starts on
   */
  record Calendar(Period period, ZoneId zone, int resetDay) implements Algorithm {
    /** A year without a leap day, in which the reset day of a yearly quota is counted. */
    public static final int COMMON_YEAR = 2001;
  }

  /**
   * Holds {@link Charge#capacity} tokens and regains {@link Charge#amount} evenly over each period.
   * A leaky bucket is this with room for one request, and a queue in front.
   */
  record TokenBucket(long periodMillis) implements Algorithm {}

  /**
   * Requests in flight. Each holds one slot, whatever its cost, until it is refunded or its pod
   * stops renewing it.
   */
  record Concurrent() implements Algorithm {}

  /**
   * At most the amount of different {@link Charge#member}s in a sliding, fixed or calendar window.
   */
  record Distinct(Algorithm window) implements Algorithm {}

  /** The lengths of a calendar quota. */
  enum Period {
    DAY,
    WEEK,
    MONTH,
    YEAR
  }
}
