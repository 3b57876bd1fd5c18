package dev.levee.core.limit;

/**
 * What a store must know of a limit, whoever the subject is.
 *
 * @param id names the usage, in a few characters of {@code [A-Za-z0-9_-]}. It changes with the kind
 *     of algorithm and its window, and stays the same when amounts change or rules move
 * @param penaltyMillis after this counter refuses a subject, for how long it goes on refusing; 0
 *     for none. Attempts during a penalty do not lengthen it
 * @param shadow whether the counter only reports: it never stops a request, and is charged only
 *     when the request is admitted and its own charge fits
 * @param quota whether usage counted locally during an outage must be written back afterwards
 */
public record CounterSpec(
    String id, Algorithm algorithm, long penaltyMillis, boolean shadow, boolean quota) {}
