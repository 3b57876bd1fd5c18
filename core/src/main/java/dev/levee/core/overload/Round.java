package dev.levee.core.overload;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;

/** The answers between two adjustments of the limit. */
final class Round {
  /** Delays well below this matter to nobody, and are as likely to be the scheduler's. */
  private static final double SLACK_MILLIS = 50;

  /**
   * An answer weighs what its route takes, so that many cheap requests cannot outvote the ones that
   * fill the server. The cap keeps a few very slow ones from outvoting all others.
   */
  private static final double MAX_WEIGHT_MILLIS = 250;

  private static final int MAX_ANSWERS = 512;

  private static final int PLENTY_OF_ANSWERS = 30;
  private static final int FEWEST_ANSWERS = 5;

  /** A round that lasts this long settles for fewer answers, if they agree. */
  private static final long SPARSE_MILLIS = 500;

  private static final long LONGEST_MILLIS = 4000;

  /**
   * The typical answer of a round.
   *
   * @param stretch (latency + slack) / (baseline + slack), which is 1 on a server that is not busy
   * @param concurrency the requests in flight when it was sent, itself included
   */
  record Answer(double millis, double stretch, double concurrency) {
    static final Answer NONE = new Answer(0, 1, 0);
    static final double LATE = 2;

    boolean isPrompt() {
      return stretch < 1.25;
    }

    boolean isLate() {
      return stretch >= LATE;
    }
  }

  private record Sample(int route, double millis, int concurrency) {}

  private final Routes routes;
  private final List<Sample> answers = new ArrayList<>();
  private final double[] sumMillis = new double[Routes.COUNT];
  private final int[] counts = new int[Routes.COUNT];
  private int size;

  Round(Routes routes) {
    this.routes = routes;
  }

  void add(int route, double millis, int concurrency) {
    sumMillis[route] += millis;
    counts[route]++;
    Sample answer = new Sample(route, millis, concurrency);
    if (size < MAX_ANSWERS) {
      answers.add(answer);
    } else {
      answers.set(size % MAX_ANSWERS, answer);
    }
    size++;
  }

  boolean isConclusive(long elapsedMillis) {
    if (size >= PLENTY_OF_ANSWERS || size < FEWEST_ANSWERS || elapsedMillis < SPARSE_MILLIS) {
      return size >= PLENTY_OF_ANSWERS;
    }
    DoubleSummaryStatistics all = answers.stream().mapToDouble(this::stretch).summaryStatistics();
    // The more answers there are, the less they need to agree.
    return elapsedMillis >= LONGEST_MILLIS || all.getMax() / all.getMin() < 1 + size / 6.0;
  }

  /** The weighted median by stretch, with the weighted mean of the concurrency. */
  Answer typical() {
    return quantile(0.5);
  }

  Answer slowest() {
    return quantile(0.99);
  }

  Answer quick() {
    return quantile(0.25);
  }

  private Answer quantile(double share) {
    answers.sort(Comparator.comparingDouble(this::stretch));
    double total = 0;
    double concurrency = 0;
    for (Sample answer : answers) {
      total += weight(answer);
      concurrency += weight(answer) * answer.concurrency();
    }
    int index = 0;
    for (double below = weight(answers.get(0)); below < total * share; ) {
      below += weight(answers.get(++index));
    }
    Sample found = answers.get(index);
    return new Answer(found.millis(), stretch(found), concurrency / total);
  }

  private double stretch(Sample answer) {
    return (answer.millis() + SLACK_MILLIS)
        / (routes.baselineMillis(answer.route()) + SLACK_MILLIS);
  }

  private double weight(Sample answer) {
    return Math.min(MAX_WEIGHT_MILLIS, meanMillis(answer.route()));
  }

  private double meanMillis(int route) {
    return sumMillis[route] / counts[route];
  }

  /**
   * Moves the baselines toward this round's latencies; up or down, by at most a part of the way.
   */
  void teach(double maxRise, double maxFall) {
    for (int route = 0; route < Routes.COUNT; route++) {
      if (counts[route] > 0) {
        routes.setRecent(route, meanMillis(route));
        routes.learn(route, meanMillis(route), counts[route], maxRise, maxFall);
      }
    }
  }

  /** Makes this round's latencies the baselines. */
  void adopt() {
    for (int route = 0; route < Routes.COUNT; route++) {
      if (counts[route] > 0) {
        routes.setBaseline(route, meanMillis(route));
      }
    }
  }

  void clear() {
    answers.clear();
    Arrays.fill(sumMillis, 0);
    Arrays.fill(counts, 0);
    size = 0;
  }
}
