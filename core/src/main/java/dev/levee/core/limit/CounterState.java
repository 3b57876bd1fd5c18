package dev.levee.core.limit;

/**
 * One counter's state for one subject, after a charge was taken or refused.
 *
 * @param fits whether this counter had room and no penalty, whatever the others had
 * @param used units in use, with this charge if it was taken; may exceed a lowered amount
 * @param resetMillis how long until usage next falls: the end of a fixed or calendar window, the
 *     return of a sliding window's oldest unit, or a bucket being full again
 * @param waitMillis if it does not fit, how long until it would, penalty included. Where no wait
 *     would do (an amount of 0) it is one window, and for a concurrency limit one second
 * @param penaltyMillis what is left of a penalty, or 0
 * @param ticket what the store needs to undo exactly this charge
 */
public record CounterState(
    boolean fits, long used, long resetMillis, long waitMillis, long penaltyMillis, long ticket) {}
