package dev.levee.core.overload;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Admits to one server what it can carry. The rest waits, by priority and then by client, and is
 * shed if the server is overloaded. All event loops share it.
 *
 * <p>In shadow mode every request is admitted at once, but still takes its place in the queue, so
 * that those which would have been shed can be counted.
 */
public final class LoadShedder {
  /** How often to call {@link #tick}. */
  public static final long TICK_MILLIS = 25;

  static final int MAX_WAITING = 10_000;

  private static final long STALL_MILLIS = 5 * TICK_MILLIS;
  private static final long COLD_MILLIS = 20_000;
  private static final long OVERTAKEN_MILLIS = 250;
  private static final long MAX_RETRY_AFTER_MILLIS = 60_000;

  private final Routes routes = new Routes();
  private final FairQueue high = new FairQueue();
  private final FairQueue normal = new FairQueue();
  private final FairQueue low = new FairQueue();
  private final List<FairQueue> queues = List.of(high, normal, low);

  /** The requests that count against the limit, oldest first. */
  private final Set<Permit> inFlight = new LinkedHashSet<>();

  private final AdaptiveLimit limit;
  private final OverloadDetector detector;
  private final RandomGenerator random;
  private final Consumer<Priority> onShed;
  private OverloadConfig config;
  private long coldUntilMillis = Long.MAX_VALUE;
  private long stalledMillis = Long.MIN_VALUE;
  private long tickedMillis;

  /** When the newest request that has its answer was sent. */
  private long newestAnsweredMillis = Long.MIN_VALUE;

  /**
   * @param onShed hears of each request that is shed, or in shadow mode would have been
   */
  public LoadShedder(
      OverloadConfig config, RandomGenerator random, Consumer<Priority> onShed, long nowNanos) {
    this.config = config;
    this.random = random;
    this.onShed = onShed;
    this.tickedMillis = millis(nowNanos);
    this.limit = new AdaptiveLimit(routes, config, millis(nowNanos));
    this.detector = new OverloadDetector(millis(nowNanos));
  }

  public synchronized void configure(OverloadConfig next) {
    config = next;
    limit.configure(next);
  }

  /** True if the request may go now. Otherwise its listener hears later. */
  public synchronized boolean acquire(Permit permit, long nowNanos) {
    detector.onArrival();
    coldUntilMillis = Math.min(coldUntilMillis, millis(nowNanos) + COLD_MILLIS);
    permit.arrivedMillis = millis(nowNanos);
    if (waiting() > 0 || inFlight.size() >= limit.value()) {
      // While a backlog grows, its oldest clients are the likeliest to have given up.
      queue(permit).add(permit, detector.isGrowing() && !detector.isOverloaded());
      if (!config.shadow()) {
        return false;
      }
    }
    admit(permit, nowNanos);
    return true;
  }

  /** The request waits for its client's upload, not for the server, so it stops counting. */
  public synchronized void suspend(Permit permit, long nowNanos) {
    uncount(permit);
    admitWaiting(nowNanos);
  }

  /** The upload is complete. The server's time starts now. */
  public synchronized void resume(Permit permit, long nowNanos) {
    if (!permit.ended) {
      uncount(permit);
      admit(permit, nowNanos);
    }
  }

  /**
   * Ends a request's wait or frees its place. Later calls do nothing.
   *
   * @param timed whether the time since it was sent shows how long the server takes
   */
  public synchronized void release(Permit permit, boolean timed, long nowNanos) {
    if (permit.ended) {
      return;
    }
    permit.ended = true;
    queue(permit).remove(permit);
    if (!permit.admitted) {
      detector.onGiveUp(millis(nowNanos) - permit.arrivedMillis, millis(nowNanos));
      return;
    }
    uncount(permit);
    limit.onEnd();
    detector.onAnswer(millis(nowNanos));
    if (timed && !wasDelayedHere(permit, millis(nowNanos))) {
      newestAnsweredMillis = Math.max(newestAnsweredMillis, millis(permit.sentNanos));
      double millis = Math.max(1, nowNanos - permit.sentNanos) / 1e6;
      limit.onAnswer(permit.route, millis(permit.sentNanos), millis, permit.concurrency);
      if (!routes.isLongPoll(permit.route)) {
        detector.onLatency(millis, waiting() == 0);
      }
    }
    if (config.shadow()) {
      poll();
    }
    admitWaiting(nowNanos);
  }

  /**
   * A JVM that starts under load is slow for some seconds, and its ticks come late. Baselines
   * learnt then would hold its own delay, and allow a queue of seconds at the server.
   */
  private boolean wasDelayedHere(Permit permit, long nowMillis) {
    return isStalled(nowMillis) || millis(permit.sentNanos) <= stalledMillis;
  }

  private boolean isStalled(long nowMillis) {
    return nowMillis < coldUntilMillis && nowMillis - tickedMillis > STALL_MILLIS;
  }

  public synchronized void tick(long nowNanos) {
    long nowMillis = millis(nowNanos);
    if (isStalled(nowMillis)) {
      stalledMillis = nowMillis;
    }
    tickedMillis = nowMillis;
    uncountLongPolls(nowMillis);
    long longestWaitMillis = 0;
    for (FairQueue queue : queues) {
      Permit oldest = queue.oldest();
      if (oldest != null) {
        longestWaitMillis = Math.max(longestWaitMillis, nowMillis - oldest.arrivedMillis);
      }
    }
    detector.tick(
        nowMillis, waiting(), longestWaitMillis, limit.isSaturated(), config.warmUpMillis());
    limit.tick(
        nowMillis,
        detector.slowMillis(),
        waiting() > 0 && !detector.isOverloaded() && nowMillis > stalledMillis + 12 * STALL_MILLIS,
        detector.isPressed());
    admitWaiting(nowNanos);
    for (int i = queues.size() - 1; i >= 0; i--) {
      endLongWaits(queues.get(i), nowNanos);
    }
  }

  /** A long poll holds no worker. Counted, it would keep its place from requests that need one. */
  private void uncountLongPolls(long nowMillis) {
    double longMillis = Math.max(Routes.LONG_POLL_MILLIS, 5 * detector.slowMillis());
    while (!inFlight.isEmpty()) {
      Permit oldest = inFlight.iterator().next();
      long sentMillis = millis(oldest.sentNanos);
      // A route that has yet to answer is taken for one as soon as later requests overtake it.
      boolean overtaken =
          !routes.isKnown(oldest.route) && sentMillis + OVERTAKEN_MILLIS < newestAnsweredMillis;
      if (!overtaken && nowMillis - sentMillis < longMillis) {
        return;
      }
      uncount(oldest);
    }
  }

  private void endLongWaits(FairQueue queue, long nowNanos) {
    for (Permit permit = queue.oldest(); permit != null; permit = queue.oldest()) {
      long waitedMillis = millis(nowNanos) - permit.arrivedMillis;
      if (waiting() > MAX_WAITING
          || (detector.isOverloaded() && waitedMillis >= maxWaitMillis(permit.priority))) {
        queue.remove(permit);
        shed(permit, nowNanos);
      } else if (waitedMillis >= OverloadDetector.LONGEST_WAIT_MILLIS) {
        // Without overload nothing is refused, so it takes its chance with the server.
        queue.remove(permit);
        wake(permit, nowNanos);
      } else {
        return;
      }
    }
  }

  private long maxWaitMillis(Priority priority) {
    return priority == Priority.HIGH
        ? Math.max(config.maxWaitMillis(), detector.patienceMillis())
        : config.maxWaitMillis();
  }

  private void shed(Permit permit, long nowNanos) {
    detector.onShed(millis(nowNanos));
    onShed.accept(permit.priority);
    if (!permit.admitted) {
      permit.ended = true;
      // The jitter keeps those who were refused together from returning together.
      double millis = Math.min(MAX_RETRY_AFTER_MILLIS / 1.5, 1500 * detector.load());
      permit.listener.shed((long) (millis * random.nextDouble(0.5, 1.5)));
    }
  }

  /** The server is back in service, perhaps as a new process that needs its warm-up. */
  public synchronized void restart() {
    detector.restart();
  }

  /** Sends all waiting requests to look for another server. */
  public synchronized void evict() {
    for (Permit permit = poll(); permit != null; permit = poll()) {
      if (!permit.admitted) {
        permit.ended = true;
        permit.listener.evicted();
      }
    }
  }

  private void admitWaiting(long nowNanos) {
    while (inFlight.size() < limit.value()) {
      Permit next = poll();
      if (next == null) {
        return;
      }
      wake(next, nowNanos);
    }
  }

  private void wake(Permit permit, long nowNanos) {
    if (!permit.admitted) {
      admit(permit, nowNanos);
      permit.listener.admitted();
    }
  }

  private void admit(Permit permit, long nowNanos) {
    permit.admitted = true;
    permit.sentNanos = nowNanos;
    if (!routes.isLongPoll(permit.route)) {
      inFlight.add(permit);
      routes.addInFlight(permit.route, 1);
    }
    permit.concurrency = inFlight.size();
  }

  private void uncount(Permit permit) {
    if (inFlight.remove(permit)) {
      routes.addInFlight(permit.route, -1);
    }
  }

  private @Nullable Permit poll() {
    for (FairQueue queue : queues) {
      if (queue.size() > 0) {
        return queue.poll();
      }
    }
    return null;
  }

  private FairQueue queue(Permit permit) {
    return switch (permit.priority) {
      case HIGH -> high;
      case NORMAL -> normal;
      case LOW -> low;
    };
  }

  public synchronized int limit() {
    return limit.value();
  }

  public synchronized int waiting() {
    int waiting = 0;
    for (FairQueue queue : queues) {
      waiting += queue.size();
    }
    return waiting;
  }

  /**
   * Requests in flight and waiting, as a part of the limit. Below 1, the next one need not wait.
   */
  public synchronized double fullness() {
    return config.shadow() ? 0 : (inFlight.size() + waiting()) / (double) limit.value();
  }

  public synchronized boolean isShadow() {
    return config.shadow();
  }

  public synchronized boolean isOverloaded() {
    return detector.isOverloaded();
  }

  private static long millis(long nanos) {
    return TimeUnit.NANOSECONDS.toMillis(nanos);
  }
}
