package dev.levee.core.rule;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.respond.LimitPolicy;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Keywords;

/**
 * What a limit allows one class of client.
 *
 * @param capacity the most that can be used at once
 * @param windowMillis 30 days for a calendar month, 365 for a year, and 0 for a concurrency limit
 * @param leaky whether requests leave one at a time
 */
public record Allowance(
    CounterSpec counter,
    long amount,
    long capacity,
    long windowMillis,
    boolean leaky,
    LimitPolicy policy) {
  /** How much refill a leaky bucket keeps, so that a late timer does not slow its pace. */
  private static final long LEAKY_SLACK_MILLIS = 10;

  /** Clients are told of a token bucket as its capacity over the time that it takes to fill. */
  static Allowance of(
      CounterSpec counter,
      long amount,
      long capacity,
      long windowMillis,
      boolean leaky,
      LimitPolicy policy) {
    long told =
        amount == 0 || capacity == amount
            ? windowMillis
            : (long) Math.ceil((double) windowMillis * capacity / amount);
    return new Allowance(
        counter, amount, capacity, windowMillis, leaky, policy.with(capacity, told));
  }

  /** The capacity for a request of this cost. */
  public long room(long cost) {
    return leaky && amount > 0 ? cost + amount * LEAKY_SLACK_MILLIS / windowMillis : capacity;
  }

  /** For a limit that is charged after the answer: a twin counter that is charged before it. */
  public CounterSpec reservations() {
    return new CounterSpec(counter.id() + "-r", counter.algorithm(), 0, false, false);
  }

  /** Never below one request. */
  public Allowance tightened(double factor, long cost) {
    return resized(lowered(amount, factor, cost), lowered(capacity, factor, cost));
  }

  private static long lowered(long full, double factor, long cost) {
    return Math.min(full, Math.max(cost, Math.round(full * factor)));
  }

  /** A burst that was set apart from the amount stays. */
  Allowance withAmount(long other) {
    return resized(other, capacity == amount || other == 0 ? other : capacity);
  }

  private Allowance resized(long otherAmount, long otherCapacity) {
    return of(counter, otherAmount, otherCapacity, windowMillis, leaky, policy);
  }

  /** Moves a monthly quota to a customer's billing day. Any other allowance stays as it is. */
  Allowance startingOn(int day) {
    Algorithm algorithm = counter.algorithm();
    Algorithm window =
        algorithm instanceof Algorithm.Distinct distinct ? distinct.window() : algorithm;
    if (!(window instanceof Algorithm.Calendar month)
        || month.period() != Algorithm.Period.MONTH
        || month.resetDay() == day) {
      return this;
    }
    Algorithm moved = new Algorithm.Calendar(month.period(), month.zone(), day);
    CounterSpec own =
        new CounterSpec(
            counter.id() + "-" + day,
            algorithm instanceof Algorithm.Distinct ? new Algorithm.Distinct(moved) : moved,
            counter.penaltyMillis(),
            counter.shadow(),
            counter.quota());
    return new Allowance(own, amount, capacity, windowMillis, leaky, policy);
  }

  /** In words, such as "60 per 1m, sliding". */
  public String describe() {
    return describe(counter.algorithm());
  }

  private String describe(Algorithm algorithm) {
    String per = amount + " per " + Units.duration(windowMillis);
    if (algorithm instanceof Algorithm.Distinct distinct) {
      return describe(distinct.window()).replaceFirst(" ", " distinct ");
    } else if (algorithm instanceof Algorithm.Calendar calendar) {
      return amount + " per calendar " + Keywords.normalize(calendar.period().name());
    } else if (algorithm instanceof Algorithm.Fixed fixed) {
      return per + (fixed.aligned() ? ", by the clock" : ", from the first request");
    } else if (algorithm instanceof Algorithm.TokenBucket) {
      return per + (leaky ? ", leaky bucket" : ", bucket of " + capacity);
    }
    return algorithm instanceof Algorithm.Concurrent ? amount + " at once" : per + ", sliding";
  }
}
