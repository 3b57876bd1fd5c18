package dev.levee.detector.summary;

import dev.levee.core.event.Event;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/**
 * Picks the refusals and challenges among one partition's events, and passes them on at a capped
 * rate. Below the cap each goes on at once and unchanged. For one thread.
 */
public final class RefusalSummary {
  /** How far back the API's lists reach. */
  public static final Duration MEMORY = Duration.ofMinutes(15);

  /** The rule of challenges that count in the totals only, and for no client or block. */
  public static final String UNATTRIBUTED = "*";

  /** The subject is a block, or the client that a rule asked. */
  private record ChallengeKey(Event.ChallengeStep step, Object subject) {}

  private final MergingQueue refusals;
  private final MergingQueue challenges;

  /** Apart from the challenges, so that a flood of those does not crowd out the few passes. */
  private final MergingQueue solutions;

  private final MergingQueue unattributed;
  private final List<MergingQueue> queues;

  /** The time of the call in progress, for the evictions that it causes. */
  private long nowMillis;

  public RefusalSummary(Consumer<Event> out) {
    refusals = new MergingQueue(out, forgotten -> {});
    challenges = new MergingQueue(out, this::keepInTotals);
    solutions = new MergingQueue(out, this::keepInTotals);
    unattributed = new MergingQueue(out, forgotten -> {});
    queues = List.of(refusals, challenges, solutions, unattributed);
  }

  /** A challenge is no refusal here: most end in a pass. */
  public static boolean isRefusal(Event.Detail detail) {
    return detail instanceof Event.FilterMatched
        || (detail instanceof Event.LimitReached reached && reached.cause() != Event.Cause.SHADOW);
  }

  public void add(Event event, long nowMillis) {
    this.nowMillis = nowMillis;
    if (event.timeMillis() <= nowMillis - MEMORY.toMillis()) {
      return;
    }
    String client = event.request().client();
    if (isRefusal(event.detail())) {
      refusals.add(client, event, nowMillis);
    } else if (event.detail() instanceof Event.Challenge challenge) {
      Event.PassableBlock block = challenge.block();
      MergingQueue queue =
          challenge.step() == Event.ChallengeStep.CHALLENGED ? challenges : solutions;
      queue.add(
          new ChallengeKey(challenge.step(), block != null ? block : client), event, nowMillis);
    }
  }

  /** While this is true, {@link #drain} must be called at least once a second. */
  public boolean hasWaiting() {
    return !(refusals.isEmpty()
        && challenges.isEmpty()
        && solutions.isEmpty()
        && unattributed.isEmpty());
  }

  public void drain(long nowMillis) {
    queues.forEach(queue -> queue.drain(nowMillis));
  }

  private void keepInTotals(Event evicted) {
    Event.ChallengeStep step = ((Event.Challenge) evicted.detail()).step();
    Event.Challenge detail = new Event.Challenge(step, UNATTRIBUTED, null);
    unattributed.add(
        step,
        new Event(evicted.timeMillis(), evicted.request(), detail, evicted.count()),
        nowMillis);
  }
}
