package dev.levee.core.overload;

import dev.levee.core.overload.Round.Answer;

/**
 * How many requests a server gets at once. The limit grows until the typical answer takes twice its
 * baseline, and is then cut to a little more than the server works on. The server is fully used at
 * both ends of that cycle.
 *
 * <p>Late answers alone prove nothing, since a server can be slow for a reason of its own. It
 * counts as saturated only if latency follows concurrency: up before the first cut, and down after
 * each. Otherwise the new latency becomes the baseline. Vegas and Gradient2 make no such test.
 */
final class AdaptiveLimit {
  /** Where the limit starts, and where it returns to when the server has little to do. */
  private static final double RESTING_LIMIT = 32;

  private static final double MAX_LIMIT = 1_000_000;

  /** A cut helped if it left less than this part of the stretch. */
  private static final double HELPED = 0.88;

  /** If a halving leaves less than this part, the server may still be queueing. */
  private static final double HELPED_FULLY = 0.72;

  private static final long MIN_ROUND_MILLIS = 100;

  /** How long a saturation, or a limit that is not used, is remembered. */
  private static final double MEMORY_MILLIS = 30_000;

  /** How long answers can be late at a steady concurrency before that counts as their nature. */
  private static final long WATCH_MILLIS = 10_000;

  private static final long DESCENT_EVERY_MILLIS = 10_000;

  /** What the next round is to show. */
  private enum Phase {
    /** Whether answers are late. */
    GROWING,
    /** Whether late answers get later as concurrency rises. */
    WATCHING,
    /** Whether a cut made them faster. */
    CUT,
    /** The same, after a first cut did not. Other sidecars may be keeping the server busy. */
    CUT_AGAIN,
    /** Whether a cut makes answers faster than their baseline. */
    DESCENDING
  }

  private final Routes routes;
  private final Round round;
  private final BaselineLearner learner;
  private OverloadConfig config;

  private double limit = RESTING_LIMIT;

  /** What is left of a cut that takes effect step by step. */
  private double easing;

  private Answer typical = Answer.NONE;

  private long roundStartMillis;
  private long grownMillis;
  private long answeredMillis;
  private long nextDescentMillis = Long.MIN_VALUE;
  private int peakInFlight;

  private Phase phase = Phase.GROWING;
  private long phaseStartMillis;
  private Answer before = typical;
  private double limitBefore;

  /** Whether a cut is still waiting for the first answer to a request that met the new limit. */
  private boolean draining;

  private boolean saturated;
  private long saturatedMillis;
  private double saturatedConcurrency;

  AdaptiveLimit(Routes routes, OverloadConfig config, long nowMillis) {
    this.routes = routes;
    this.round = new Round(routes);
    this.learner = new BaselineLearner(round);
    this.config = config;
    this.roundStartMillis = nowMillis;
    this.grownMillis = nowMillis;
    this.answeredMillis = nowMillis;
  }

  void configure(OverloadConfig next) {
    config = next;
  }

  int value() {
    return (int) Math.max(config.minConcurrency(), Math.round(limit + easing));
  }

  /** Whether the server's latency has lately been seen to follow its concurrency. */
  boolean isSaturated() {
    return saturated;
  }

  /** Call for every request that ends. A cut lets one in for every two, so that none must stall. */
  void onEnd() {
    easing = Math.max(0, easing - 0.5);
  }

  void onAnswer(int route, long sentMillis, double millis, int concurrency) {
    peakInFlight = Math.max(peakInFlight, concurrency);
    answeredMillis = sentMillis + (long) millis;
    if (routes.isLongPoll(route)) {
      routes.introduce(route, millis);
    } else if (routes.isKnown(route)) {
      sample(route, sentMillis, millis, concurrency);
    } else {
      routes.introduce(route, millis / Math.max(1, typical.stretch()));
      if (routes.isKnown(Routes.NEW)) {
        sample(Routes.NEW, sentMillis, millis, concurrency);
      } else {
        routes.introduce(Routes.NEW, millis);
      }
    }
  }

  private void sample(int route, long sentMillis, double millis, int concurrency) {
    long nowMillis = sentMillis + (long) millis;
    if (draining && sentMillis >= phaseStartMillis && concurrency <= limit + 1) {
      // The first answers after a cut are the quick ones, and would flatter it.
      draining = false;
      roundStartMillis =
          Math.max(
              nowMillis,
              sentMillis
                  + (long) Math.min(typical.millis(), 2 * typical.millis() / typical.stretch()));
    }
    if (!draining && nowMillis >= roundStartMillis) {
      round.add(route, millis, concurrency);
    }
  }

  /**
   * @param slowMillis the latency of the requests that fill the server
   * @param waiting whether the limit holds requests back
   * @param pressed whether more requests come than the server answers
   */
  void tick(long nowMillis, double slowMillis, boolean waiting, boolean pressed) {
    long elapsed = nowMillis - roundStartMillis;
    if (elapsed >= Math.max(MIN_ROUND_MILLIS, Math.min(1000, slowMillis))
        && round.isConclusive(elapsed)) {
      typical = round.typical();
      learner.learn(typical, phase == Phase.GROWING, pressed, elapsed, nowMillis);
      switch (phase) {
        case GROWING -> grow(nowMillis, elapsed);
        case WATCHING -> watch(nowMillis);
        case CUT, CUT_AGAIN -> judgeCut(nowMillis, pressed);
        case DESCENDING -> judgeDescent(nowMillis);
      }
      round.clear();
      roundStartMillis = nowMillis;
      peakInFlight = 0;
    }
    saturated &= phase != Phase.GROWING || nowMillis - saturatedMillis < MEMORY_MILLIS;
    // Late answers stop speaking for the server once it has been silent for longer than they took.
    boolean silent = nowMillis - answeredMillis > Math.max(2 * MIN_ROUND_MILLIS, typical.millis());
    if (waiting
        && !saturated
        && (silent || (phase == Phase.GROWING && typical.isPrompt()))
        && nowMillis - grownMillis >= MIN_ROUND_MILLIS) {
      // Nothing speaks against more, and slow answers would take too long to speak for it.
      limit = Math.min(MAX_LIMIT, value() * (silent ? 1.5 : 1.2));
      grownMillis = nowMillis;
    }
  }

  private void grow(long nowMillis, long elapsedMillis) {
    if (typical.isLate()) {
      if (saturated && !config.shadow()) {
        cutQueue(nowMillis);
      } else {
        enter(Phase.WATCHING, nowMillis);
        limit = Math.max(limit, 2 * typical.concurrency());
      }
      return;
    }
    saturated &= !(typical.isPrompt() && typical.concurrency() > saturatedConcurrency);
    // From the concurrency that these answers met, since the limit may have grown after they left.
    double wanted =
        typical.isPrompt() && !saturated
            ? Math.max(RESTING_LIMIT, 2.0 * peakInFlight)
            : typical.concurrency() * Math.sqrt(1.2 * Answer.LATE / typical.stretch()) + 1;
    if (wanted > limit) {
      limit = Math.min(MAX_LIMIT, wanted);
    } else if (limit > RESTING_LIMIT) {
      limit -= (limit - wanted) * Math.min(1, elapsedMillis / MEMORY_MILLIS);
    }
  }

  private void watch(long nowMillis) {
    boolean more = typical.concurrency() >= 1.4 * before.concurrency();
    if (!typical.isLate()) {
      phase = Phase.GROWING;
    } else if (more && typical.stretch() >= 1.2 * before.stretch()) {
      markSaturated(nowMillis);
      if (config.shadow()) {
        limit = before.concurrency() * Answer.LATE / before.stretch();
      } else {
        cutQueue(nowMillis);
      }
    } else if (!saturated
        && (typical.concurrency() >= 2.5 * before.concurrency()
            || nowMillis - phaseStartMillis > WATCH_MILLIS)) {
      adoptBaseline();
    } else if (!saturated) {
      limit = Math.min(MAX_LIMIT, Math.max(limit, 2 * typical.concurrency()));
    }
  }

  /** Keeps what the server works on, and a quarter of what it queues. */
  private void cutQueue(long nowMillis) {
    double served = routes.servedShare();
    enter(Phase.CUT, nowMillis);
    cut(served + (1 - served) / 4, nowMillis);
  }

  private void judgeCut(long nowMillis, boolean pressed) {
    boolean helped = typical.stretch() < HELPED * before.stretch();
    if (helped) {
      markSaturated(nowMillis);
    }
    if (typical.stretch() < 0.8 && helped) {
      typical = learner.adopt();
    }
    if (!typical.isLate()) {
      phase = Phase.GROWING;
      if (helped && pressed && nowMillis >= nextDescentMillis) {
        descend(nowMillis);
      }
    } else if (helped) {
      cutQueue(nowMillis);
    } else if (phase == Phase.CUT
        || (pressed && limit > Math.max(config.minConcurrency(), limitBefore / 16))) {
      phase = Phase.CUT_AGAIN;
      cut(Math.max(0.5, routes.servedShare()), nowMillis);
    } else {
      phase = Phase.GROWING;
      limit = limitBefore;
      if (learner.mayRise(typical, pressed)) {
        adoptBaseline();
      }
    }
  }

  /**
   * A baseline that was learnt from a cold or busy server is too high, and a server that stays
   * overloaded never shows a lower one. So now and then the limit is halved for as long as it
   * helps.
   */
  private boolean descend(long nowMillis) {
    nextDescentMillis = nowMillis + Math.max(DESCENT_EVERY_MILLIS, 30 * (long) typical.millis());
    if (typical.millis() < MIN_ROUND_MILLIS || limit < config.minConcurrency() + 1) {
      return false;
    }
    enter(Phase.DESCENDING, nowMillis);
    cut(0.5, nowMillis);
    return true;
  }

  private void judgeDescent(long nowMillis) {
    phase = Phase.GROWING;
    boolean helped = typical.stretch() < HELPED_FULLY * before.stretch();
    if (typical.stretch() < HELPED) {
      typical = learner.adopt();
    }
    if (!helped || !descend(nowMillis)) {
      limit = limitBefore;
    }
  }

  private void enter(Phase next, long nowMillis) {
    phase = next;
    phaseStartMillis = nowMillis;
    before = typical;
    limitBefore = Math.min(limit, typical.concurrency() + 1);
  }

  private void cut(double keep, long nowMillis) {
    double next =
        Math.max(
            config.minConcurrency(), Math.min(limit, typical.concurrency()) * Math.min(0.97, keep));
    easing = Math.max(0, Math.min(limit - next, next));
    limit = next;
    draining = true;
    phaseStartMillis = nowMillis;
  }

  private void markSaturated(long nowMillis) {
    saturated = true;
    saturatedMillis = nowMillis;
    saturatedConcurrency = before.concurrency();
  }

  private void adoptBaseline() {
    typical = learner.adopt();
    saturated = false;
    phase = Phase.GROWING;
  }
}
