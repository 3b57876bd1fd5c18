package dev.levee.core.overload;

import dev.levee.core.overload.Round.Answer;

/**
 * Decides how far each round moves the baselines. They fall freely, but rise only toward latencies
 * that hold no queueing: a baseline that followed a queue would allow an ever longer one.
 */
final class BaselineLearner {
  private static final double RISE_MILLIS = 20_000;
  private static final double FALL_MILLIS = 5000;

  private final Round round;
  private final RecentMinimum lowestStretch = new RecentMinimum(4000);

  /** A recent round with little concurrency, to compare later ones with. */
  private Answer trough = Answer.NONE;

  private int calmRounds;

  BaselineLearner(Round round) {
    this.round = round;
  }

  /**
   * @param steady whether the limit is growing, rather than being tested
   * @param pressed whether more requests come than the server answers
   */
  void learn(Answer typical, boolean steady, boolean pressed, long elapsedMillis, long nowMillis) {
    lowestStretch.add(typical.stretch(), nowMillis);
    boolean more = steady && typical.concurrency() >= 1.5 * trough.concurrency();
    double rise = 0;
    if (more && typical.stretch() < 1.08 * trough.stretch() && mayRise(typical, pressed)) {
      // Far more requests at once, and no slower: the server had room.
      rise = 0.5;
    } else if (steady && typical.isPrompt()) {
      rise = elapsedMillis / RISE_MILLIS;
    }
    if (!pressed && round.quick().isPrompt()) {
      // A standing queue would delay the quick answers too. The first baselines are too low, since
      // quick answers come first, so early rounds count for more.
      calmRounds = Math.min(1000, calmRounds + 1);
      rise = Math.max(rise, Math.max(0.5 / calmRounds, elapsedMillis / RISE_MILLIS));
    }
    // If even the slowest answers beat their baselines by far, those were learnt from a cold
    // server.
    double fall = round.slowest().stretch() < 0.6 ? 1 : elapsedMillis / FALL_MILLIS;
    round.teach(rise, steady ? fall : 0);
    if (!steady || more || typical.concurrency() < trough.concurrency()) {
      trough = round.typical();
    }
  }

  /**
   * Where sidecars share a server, one's concurrency says little about the latency, which then
   * looks like the server's nature. But all of them cut when it is late, so each sees it faster at
   * times.
   */
  boolean mayRise(Answer typical, boolean pressed) {
    return !pressed || typical.stretch() < 1.25 * lowestStretch.value();
  }

  /** Makes the round's latencies the baselines. Gives its typical answer as judged by those. */
  Answer adopt() {
    round.adopt();
    trough = round.typical();
    return trough;
  }
}
