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

  private static final long OVERTAKEN_MILLIS = 250;
  private static final long MAX_RETRY_AFTER_MILLIS = 60_000;

  private final Routes routes = new Routes();
  private final FairQueue high = new FairQueue();
  private final FairQueue normal = new FairQueue();
  private final FairQueue low = new FairQueue();
  private final List<FairQueue> queues = List.of(high, normal, low);

  /** The requests that count against the limit, oldest first. */
  private final Set<Ticket> inFlight = new LinkedHashSet<>();

  private final AdaptiveLimit limit;
  private final OverloadDetector detector;
  private final RandomGenerator random;
  private final Consumer<Priority> onShed;
  private OverloadConfig config;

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
    this.limit = new AdaptiveLimit(routes, config, millis(nowNanos));
    this.detector = new OverloadDetector(millis(nowNanos));
  }

  public synchronized void configure(OverloadConfig next) {
    config = next;
    limit.configure(next);
  }

  /** True if the request may go now. Otherwise its listener hears later. */
  public synchronized boolean acquire(Ticket ticket, long nowNanos) {
    detector.onArrival();
    ticket.arrivedMillis = millis(nowNanos);
    if (waiting() > 0 || inFlight.size() >= limit.value()) {
      // While a backlog grows, its oldest clients are the likeliest to have given up.
      queue(ticket).add(ticket, detector.isGrowing() && !detector.isOverloaded());
      if (!config.shadow()) {
        return false;
      }
    }
    admit(ticket, nowNanos);
    return true;
  }

  /** The request waits for its client's upload, not for the server, so it stops counting. */
  public synchronized void suspend(Ticket ticket, long nowNanos) {
    uncount(ticket);
    admitWaiting(nowNanos);
  }

  /** The upload is complete. The server's time starts now. */
  public synchronized void resume(Ticket ticket, long nowNanos) {
    if (!ticket.ended) {
      uncount(ticket);
      admit(ticket, nowNanos);
    }
  }

  /**
   * Ends a request's wait or frees its place. Later calls do nothing.
   *
   * @param timed whether the time since it was sent shows how long the server takes
   */
  public synchronized void release(Ticket ticket, boolean timed, long nowNanos) {
    if (ticket.ended) {
      return;
    }
    ticket.ended = true;
    queue(ticket).remove(ticket);
    if (!ticket.admitted) {
      detector.onGiveUp(millis(nowNanos) - ticket.arrivedMillis, millis(nowNanos));
      return;
    }
    uncount(ticket);
    limit.onEnd();
    detector.onAnswer(millis(nowNanos));
    if (timed) {
      newestAnsweredMillis = Math.max(newestAnsweredMillis, millis(ticket.sentNanos));
      double millis = Math.max(1, nowNanos - ticket.sentNanos) / 1e6;
      limit.onAnswer(ticket.route, millis(ticket.sentNanos), millis, ticket.concurrency);
      if (!routes.isLongPoll(ticket.route)) {
        detector.onLatency(millis, waiting() == 0);
      }
    }
    if (config.shadow()) {
      poll();
    }
    admitWaiting(nowNanos);
  }

  public synchronized void tick(long nowNanos) {
    long nowMillis = millis(nowNanos);
    uncountLongPolls(nowMillis);
    long longestWaitMillis = 0;
    for (FairQueue queue : queues) {
      Ticket oldest = queue.oldest();
      if (oldest != null) {
        longestWaitMillis = Math.max(longestWaitMillis, nowMillis - oldest.arrivedMillis);
      }
    }
    detector.tick(
        nowMillis, waiting(), longestWaitMillis, limit.isSaturated(), config.warmUpMillis());
    limit.tick(
        nowMillis,
        detector.slowMillis(),
        waiting() > 0 && !detector.isOverloaded(),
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
      Ticket oldest = inFlight.iterator().next();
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
    for (Ticket ticket = queue.oldest(); ticket != null; ticket = queue.oldest()) {
      long waitedMillis = millis(nowNanos) - ticket.arrivedMillis;
      if (waiting() > MAX_WAITING
          || (detector.isOverloaded() && waitedMillis >= maxWaitMillis(ticket.priority))) {
        queue.remove(ticket);
        shed(ticket, nowNanos);
      } else if (waitedMillis >= OverloadDetector.LONGEST_WAIT_MILLIS) {
        // Without overload nothing is refused, so it takes its chance with the server.
        queue.remove(ticket);
        wake(ticket, nowNanos);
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

  private void shed(Ticket ticket, long nowNanos) {
    detector.onShed(millis(nowNanos));
    onShed.accept(ticket.priority);
    if (!ticket.admitted) {
      ticket.ended = true;
      // The jitter keeps those who were refused together from returning together.
      double millis = Math.min(MAX_RETRY_AFTER_MILLIS / 1.5, 1500 * detector.load());
      ticket.listener.shed((long) (millis * random.nextDouble(0.5, 1.5)));
    }
  }

  /** The server is back in service, perhaps as a new process that needs its warm-up. */
  public synchronized void restart() {
    detector.restart();
  }

  /** Sends all waiting requests to look for another server. */
  public synchronized void evict() {
    for (Ticket ticket = poll(); ticket != null; ticket = poll()) {
      if (!ticket.admitted) {
        ticket.ended = true;
        ticket.listener.evicted();
      }
    }
  }

  private void admitWaiting(long nowNanos) {
    while (inFlight.size() < limit.value()) {
      Ticket next = poll();
      if (next == null) {
        return;
      }
      wake(next, nowNanos);
    }
  }

  private void wake(Ticket ticket, long nowNanos) {
    if (!ticket.admitted) {
      admit(ticket, nowNanos);
      ticket.listener.admitted();
    }
  }

  private void admit(Ticket ticket, long nowNanos) {
    ticket.admitted = true;
    ticket.sentNanos = nowNanos;
    if (!routes.isLongPoll(ticket.route)) {
      inFlight.add(ticket);
      routes.addInFlight(ticket.route, 1);
    }
    ticket.concurrency = inFlight.size();
  }

  private void uncount(Ticket ticket) {
    if (inFlight.remove(ticket)) {
      routes.addInFlight(ticket.route, -1);
    }
  }

  private @Nullable Ticket poll() {
    for (FairQueue queue : queues) {
      if (queue.size() > 0) {
        return queue.poll();
      }
    }
    return null;
  }

  private FairQueue queue(Ticket ticket) {
    return switch (ticket.priority) {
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
