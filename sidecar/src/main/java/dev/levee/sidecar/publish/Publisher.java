package dev.levee.sidecar.publish;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.Event;
import dev.levee.core.event.Heartbeat;
import dev.levee.core.scenario.Scenario;
import dev.levee.runtime.Outage;
import io.vertx.core.Vertx;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes events from the event loops, and sends them from a thread of its own. */
public final class Publisher implements Consumer<Event>, AutoCloseable {
  private static final long MERGE_MILLIS = 250;
  private static final int MAX_KINDS = 32_768;
  private static final long CHECK_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long LAST_FLUSH_NANOS = TimeUnit.SECONDS.toNanos(3);
  private static final long POLL_MILLIS = 50;

  private record DueHeartbeat(Heartbeat heartbeat, long turn) {}

  private final Vertx vertx;
  private final KafkaConfig config;
  private final EventCounts counts;
  private final Logger log;
  private final BlockingQueue<Event> queue;
  private final EventAggregator aggregator;
  private final AtomicReference<@Nullable DueHeartbeat> heartbeat = new AtomicReference<>();
  private final Outage outage;
  private final Thread sender = new Thread(this::sendAll, "levee-events");
  private final long mergeTimer;
  private volatile boolean connected;
  private volatile boolean closing;
  private volatile long closeByNanos;

  /** Returns at once. The client is made in the background, since that loads much and asks DNS. */
  public Publisher(Vertx vertx, KafkaConfig config, EventCounts counts) {
    this(vertx, config, counts, LoggerFactory.getLogger(Publisher.class));
  }

  public Publisher(Vertx vertx, KafkaConfig config, EventCounts counts, Logger log) {
    this.log = log;
    this.vertx = vertx;
    this.config = config;
    this.counts = counts;
    this.queue = new ArrayBlockingQueue<>(config.queue());
    this.aggregator = new EventAggregator(MAX_KINDS, this::enqueue);
    this.outage =
        new Outage(
            log,
            "Kafka at " + config.bootstrap(),
            "limits still apply, and the newest " + config.queue() + " events wait");
    counts.follow(queue::size, outage::underWay);
    mergeTimer = vertx.setPeriodic(MERGE_MILLIS, tick -> aggregator.flush());
    sender.setDaemon(true);
  }

  /** Until this is called, events wait in the queue. */
  public void start() {
    sender.start();
  }

  /** Takes the scenarios whose thresholds say when merged events must go. */
  public void follow(List<Scenario> scenarios) {
    aggregator.follow(scenarios);
  }

  @Override
  public void accept(Event event) {
    aggregator.add(event);
  }

  /**
   * Replaces any heartbeat that still waits. Heartbeats are not counted among the events.
   *
   * @param turn names the partition, modulo their number
   */
  public void sendHeartbeat(Heartbeat due, long turn) {
    heartbeat.set(new DueHeartbeat(due, turn));
  }

  public boolean connected() {
    return connected;
  }

  /** Sends what is left, for three seconds at most. */
  @Override
  public void close() {
    vertx.cancelTimer(mergeTimer);
    aggregator.flushAll();
    closeByNanos = System.nanoTime() + LAST_FLUSH_NANOS;
    closing = true;
    if (outage.underWay()) {
      // It may be waiting for a broker, and has nothing to flush to.
      sender.interrupt();
    }
    try {
      TimeUnit.NANOSECONDS.timedJoin(sender, LAST_FLUSH_NANOS + CHECK_NANOS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (!queue.isEmpty()) {
      log.warn("{} events were not sent to Kafka", queue.size());
      counts.dropped.increment(queue.size());
    }
  }

  /** The oldest event makes room, as the detector has most use for the newest. */
  private void enqueue(Event event) {
    while (!queue.offer(event)) {
      if (queue.poll() != null) {
        counts.dropped.increment();
      }
    }
  }

  private void sendAll() {
    KafkaSender kafka = new KafkaSender(vertx, config, counts, log);
    try {
      while (!finished()) {
        String trouble = kafka.check();
        connected = kafka.reachable();
        if (trouble == null) {
          outage.end();
        } else {
          outage.begin(trouble);
        }
        sendUntil(kafka, System.nanoTime() + CHECK_NANOS);
      }
    } catch (InterruptedException | InterruptException e) {
      log.debug("stopped while waiting for Kafka");
    } finally {
      // Kafka's clients refuse to close on an interrupted thread.
      Thread.interrupted();
      kafka.close(Math.max(0, TimeUnit.NANOSECONDS.toMillis(closeByNanos - System.nanoTime())));
    }
  }

  private void sendUntil(KafkaSender kafka, long endNanos) throws InterruptedException {
    while (System.nanoTime() - endNanos < 0 && !finished()) {
      if (!connected) {
        Thread.sleep(POLL_MILLIS);
      } else if (kafka.awaitRoom(POLL_MILLIS)) {
        DueHeartbeat due = heartbeat.getAndSet(null);
        if (due != null) {
          kafka.send(due.heartbeat, due.turn);
        }
        Event event = queue.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
        if (event != null) {
          kafka.send(event);
        }
      }
    }
  }

  private boolean finished() {
    return closing
        && (queue.isEmpty() || outage.underWay() || System.nanoTime() - closeByNanos > 0);
  }
}
