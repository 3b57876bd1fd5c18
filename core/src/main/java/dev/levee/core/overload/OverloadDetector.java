package dev.levee.core.overload;

/**
 * Tells overload from a backlog that will clear by itself, as after a burst or a pause. A server is
 * overloaded when all of these hold:
 *
 * <ol>
 *   <li>It is saturated, so a higher limit would not help.
 *   <li>A request has waited longer than chance explains, given how long requests take.
 *   <li>The backlog is not shrinking, although the server is answering.
 *   <li>It is past its warm-up.
 * </ol>
 */
final class OverloadDetector {
  static final long LONGEST_WAIT_MILLIS = 10_000;

  /** A queue younger than this is a burst, and its arrivals are not counted. */
  private static final long STANDING_MILLIS = 250;

  /** A backlog counts as shrinking if fewer than this many requests arrive for each answer. */
  private static final double SHRINKING = 0.9;

  /**
   * The threshold of the cumulative sum of arrivals less answers. With random arrivals at three
   * quarters of capacity, a backlog reaches it by chance a few times in a million.
   */
  private static final double GROWTH = 40;

  /** The overload is over when nothing has been shed for this long. */
  private static final long CALM_MILLIS = 2000;

  // How long it takes what is remembered to fade to a third.
  private static final double RATE_MILLIS = 2500;
  private static final double LATENCY_MILLIS = 5000;
  private static final double SLOWEST_MILLIS = 100_000;

  private long lastTickMillis;
  private long lastAnswerMillis;
  private long firstAnswerMillis = Long.MAX_VALUE;
  private long lastShedMillis;
  private long standingSinceMillis;
  private long givingUpUntilMillis = Long.MIN_VALUE;
  private int arrivals;
  private int answers;
  private double growth;
  private boolean warm;
  private boolean pressed;
  private boolean overloaded;

  // Sums that fade with time.
  private double offered;
  private double answered;
  private double latency;
  private double latencySquared;

  /** The slowest answer of the last minutes that came while nobody waited. */
  private double slowestMillis;

  OverloadDetector(long nowMillis) {
    lastTickMillis = nowMillis;
  }

  void onArrival() {
    arrivals++;
  }

  void onAnswer(long nowMillis) {
    answers++;
    lastAnswerMillis = nowMillis;
    firstAnswerMillis = Math.min(firstAnswerMillis, nowMillis);
  }

  void onLatency(double millis, boolean calm) {
    if (calm) {
      slowestMillis = Math.max(slowestMillis, millis);
    }
    latency += millis;
    latencySquared += millis * millis;
  }

  /** A client left while its request waited. */
  void onGiveUp(long waitedMillis, long nowMillis) {
    if (waitedMillis >= STANDING_MILLIS) {
      givingUpUntilMillis = nowMillis + STANDING_MILLIS;
    }
  }

  void onShed(long nowMillis) {
    lastShedMillis = nowMillis;
  }

  /** The server has restarted, and gets another warm-up. */
  void restart() {
    firstAnswerMillis = Long.MAX_VALUE;
    overloaded = false;
    growth = 0;
  }

  void tick(
      long nowMillis, int waiting, long longestWaitMillis, boolean saturated, long warmUpMillis) {
    boolean paused = nowMillis - lastAnswerMillis > Math.max(STANDING_MILLIS, slowMillis());
    boolean wasWarm = warm;
    warm = nowMillis - warmUpMillis >= firstAnswerMillis;
    growth =
        paused || warm != wasWarm || longestWaitMillis < STANDING_MILLIS
            ? 0
            : Math.max(0, Math.min(2 * GROWTH, growth + arrivals - SHRINKING * answers));
    if (growth == 0) {
      standingSinceMillis = nowMillis;
    }
    pressed = isGrowing() && waitsTooLong(nowMillis, waiting, longestWaitMillis);
    if (overloaded) {
      overloaded = nowMillis - lastShedMillis < CALM_MILLIS;
    } else if (pressed && saturated && warm) {
      overloaded = true;
      lastShedMillis = nowMillis;
    }

    long elapsed = nowMillis - lastTickMillis;
    offered = offered * Math.exp(-elapsed / RATE_MILLIS) + arrivals;
    answered = answered * Math.exp(-elapsed / RATE_MILLIS) + answers;
    latency *= Math.exp(-elapsed / LATENCY_MILLIS);
    latencySquared *= Math.exp(-elapsed / LATENCY_MILLIS);
    slowestMillis *= Math.exp(-elapsed / SLOWEST_MILLIS);
    arrivals = 0;
    answers = 0;
    lastTickMillis = nowMillis;
  }

  private boolean waitsTooLong(long nowMillis, int waiting, long longestWaitMillis) {
    if (nowMillis < givingUpUntilMillis) {
      // Impatient clients keep every wait short, so the age of the queue has to tell.
      return nowMillis - standingSinceMillis >= patienceMillis();
    }
    // The oldest request may have been passed over, so the length of the queue must agree.
    double clearMillis = waiting * RATE_MILLIS / Math.max(1, answered);
    return (longestWaitMillis >= patienceMillis() && clearMillis >= patienceMillis())
        || longestWaitMillis >= 0.9 * LONGEST_WAIT_MILLIS;
  }

  boolean isOverloaded() {
    return overloaded;
  }

  /** Whether more requests come than are answered, be it overload or not yet. */
  boolean isPressed() {
    return pressed || overloaded;
  }

  boolean isGrowing() {
    return growth > GROWTH;
  }

  /** The mean latency of the requests in flight, in which slow requests weigh most. */
  double slowMillis() {
    return latency > 1e-6 ? latencySquared / latency : 0;
  }

  /** The longest wait that a server with capacity to spare can cause by chance. */
  long patienceMillis() {
    return (long)
        Math.max(
            1000, Math.min(LONGEST_WAIT_MILLIS / 2.0, 3 * Math.max(slowestMillis, slowMillis())));
  }

  /** Requests offered for each one answered, over the last few seconds. */
  double load() {
    return Math.max(1, offered / Math.max(1, answered));
  }
}
