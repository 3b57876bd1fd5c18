package dev.levee.core.limit;

import java.util.List;

/**
 * A store's answer for one request.
 *
 * @param states one for each charge, in order; empty if the store could not be asked
 * @param nowMillis the store's time, which the states count from
 */
public record ChargeResult(Status status, List<CounterState> states, long nowMillis) {
  /** What became of the charges. */
  public enum Status {
    /** All were taken, but for probes and shadow charges that did not fit. */
    ADMITTED,
    /** None was taken. */
    REFUSED,
    /** The store is unreachable and {@code on_failure} is {@code allow}. */
    UNCHECKED,
    /** The store is unreachable and {@code on_failure} is {@code deny}. */
    UNAVAILABLE
  }
}
