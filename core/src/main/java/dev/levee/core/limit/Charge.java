package dev.levee.core.limit;

import org.jspecify.annotations.Nullable;

/**
 * What one request asks of one counter.
 *
 * @param subject an address, a range, a key's name or a keyed hash: short, and only of {@code
 *     [A-Za-z0-9_.:/@+=-]}
 * @param amount what is allowed now; 0 refuses everything
 * @param capacity the most that can be used at once: a token bucket's burst, else the amount
 * @param cost 1 or more
 * @param member the value that a distinct counter counts, in the subject's alphabet
 * @param probe whether to require room for the cost without taking it
 */
public record Charge(
    CounterSpec counter,
    String subject,
    long amount,
    long capacity,
    long cost,
    @Nullable String member,
    boolean probe) {
  public static Charge of(CounterSpec counter, String subject, long amount, long cost) {
    return new Charge(counter, subject, amount, amount, cost, null, false);
  }

  /** The same usage, to be taken or given back in this quantity. */
  public Charge costing(long otherCost) {
    return new Charge(counter, subject, amount, capacity, otherCost, member, false);
  }
}
