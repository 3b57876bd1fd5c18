package dev.levee.core.overload;

import org.jspecify.annotations.Nullable;

/**
 * What each kind of request takes on a server that is not busy: its baseline. An answer is judged
 * against the baseline of its own route, so an endpoint that is slow by nature is not late.
 *
 * <p>Routes are hashed into a fixed table. Two that collide share a baseline, as do the fast and
 * the slow requests of one route; {@link Round} tolerates that by using a median.
 */
public final class Routes {
  static final int COUNT = 256;

  /** Stands in for the routes that have no baseline yet, so that ever new paths are judged too. */
  static final int NEW = 0;

  /** A route that takes this long is taken for a long poll, which waits rather than works. */
  static final double LONG_POLL_MILLIS = 10_000;

  private static final int SEGMENTS = 3;
  private static final int LONGEST_WORD = 24;

  /** A baseline moves half of the way to the mean of this many answers. */
  private static final double HALF_WAY_ANSWERS = 10;

  /** A new route is not judged until it has given this many answers. */
  private static final int FIRST_ANSWERS = 4;

  private final double[] baselineMillis = new double[COUNT];
  private final double[] recentMillis = new double[COUNT];
  private final int[] seen = new int[COUNT];
  private final int[] inFlight = new int[COUNT];

  /** The route of a request: its tier, method and first path segments, less those that are ids. */
  public static int of(@Nullable String tier, String method, String target) {
    int hash = 31 * method.hashCode() + (tier == null ? 0 : tier.hashCode());
    int at = 1;
    for (int segment = 0; segment < SEGMENTS && at < target.length(); segment++) {
      int start = at;
      int word = 0;
      boolean id = false;
      for (; at < target.length() && target.charAt(at) != '/' && target.charAt(at) != '?'; at++) {
        word = 31 * word + target.charAt(at);
        id |= Character.isDigit(target.charAt(at));
      }
      hash = 31 * hash + (id || at - start > LONGEST_WORD ? 1 : word);
      if (at < target.length() && target.charAt(at++) == '?') {
        break;
      }
    }
    return 1 + ((hash * 0x9E3779B9) >>> 8) % (COUNT - 1);
  }

  boolean isKnown(int route) {
    return seen[route] >= FIRST_ANSWERS;
  }

  boolean isLongPoll(int route) {
    return baselineMillis[route] >= LONG_POLL_MILLIS;
  }

  double baselineMillis(int route) {
    return baselineMillis[route];
  }

  void setBaseline(int route, double millis) {
    baselineMillis[route] = millis;
  }

  /** Learns from an answer that is not judged. */
  void introduce(int route, double millis) {
    seen[route] = Math.min(FIRST_ANSWERS, seen[route] + 1);
    baselineMillis[route] += (millis - baselineMillis[route]) / seen[route];
  }

  /** Moves a baseline toward the mean of some answers, by at most a part of the way. */
  void learn(int route, double meanMillis, int answers, double maxRise, double maxFall) {
    double part = answers / (answers + HALF_WAY_ANSWERS);
    double gap = meanMillis - baselineMillis[route];
    baselineMillis[route] += gap * Math.min(part, gap > 0 ? maxRise : maxFall);
  }

  void setRecent(int route, double millis) {
    recentMillis[route] = millis;
  }

  void addInFlight(int route, int change) {
    inFlight[route] += change;
  }

  /**
   * The share of the requests in flight that the server works on, rather than queues. A route that
   * takes four times its baseline spends a quarter of its time being served.
   */
  double servedShare() {
    double served = 0;
    int all = 0;
    for (int route = 0; route < COUNT; route++) {
      all += inFlight[route];
      served +=
          recentMillis[route] > baselineMillis[route]
              ? inFlight[route] * baselineMillis[route] / recentMillis[route]
              : inFlight[route];
    }
    return all == 0 ? 1 : served / all;
  }
}
