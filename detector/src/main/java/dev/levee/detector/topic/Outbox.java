package dev.levee.detector.topic;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.runtime.Outage;
import dev.levee.runtime.kafka.KafkaClients;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts operators' actions on the attack topic, in order, and holds them while Kafka is unreachable.
 */
public final class Outbox implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Outbox.class);
  private static final int MAX_WAITING = 10_000;
  private static final int MAX_BATCH = 500;
  private static final long PATIENCE_MILLIS = 2000;
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "linger.ms", "0",
          "max.block.ms", "5000",
          "request.timeout.ms", "5000",
          "delivery.timeout.ms", "10000",
          "metric.reporters", "",
          "enable.metrics.push", "false");

  private record Letter(AttackRecord record, CompletableFuture<Boolean> prompt) {}

  private final KafkaConfig kafka;
  private final BlockingQueue<Letter> queue = new LinkedBlockingQueue<>(MAX_WAITING);
  private final Counter dropped;
  private final Outage outage;
  private final RetryingThread worker;
  private volatile List<Letter> sending = List.of();

  public Outbox(KafkaConfig kafka, MeterRegistry registry) {
    this.kafka = kafka;
    outage =
        new Outage(
            LOG,
            "The topic " + kafka.attacksTopic(),
            "manual actions are in force, and are recorded when it is back");
    Gauge.builder("levee.manual.unrecorded", this::waiting)
        .description("Manual actions that wait to be recorded on the attack topic")
        .register(registry);
    dropped =
        Counter.builder("levee.manual.dropped")
            .description("Manual actions that were never recorded, as too many waited")
            .register(registry);
    worker = new RetryingThread("levee-outbox", this::deliver, this::failed);
    worker.start();
  }

  /** Tells, within two seconds, whether Kafka has the record yet. */
  public Future<Boolean> send(AttackRecord record) {
    List<Letter> ahead = sending;
    Letter letter = new Letter(record, new CompletableFuture<>());
    if (!queue.offer(letter)) {
      dropped.increment();
      letter.prompt.complete(false);
    } else if (!ahead.isEmpty() && !ahead.get(0).prompt.getNow(true)) {
      letter.prompt.complete(false);
    }
    return Future.fromCompletionStage(
        letter.prompt.completeOnTimeout(false, PATIENCE_MILLIS, TimeUnit.MILLISECONDS));
  }

  private int waiting() {
    return queue.size() + sending.size();
  }

  /** A record that is sent again keeps its id, and applying it twice changes nothing. */
  private void deliver() throws InterruptedException, ExecutionException {
    List<Letter> batch = next();
    KafkaProducer<byte[], byte[]> producer =
        KafkaClients.open(
            kafka,
            DEFAULTS,
            properties ->
                new KafkaProducer<>(
                    properties, new ByteArraySerializer(), new ByteArraySerializer()));
    try {
      while (worker.wanted()) {
        send(batch, producer);
        sending = List.of();
        batch.forEach(letter -> letter.prompt.complete(true));
        outage.end();
        batch = next();
      }
    } finally {
      producer.close(Duration.ZERO);
    }
  }

  private void send(List<Letter> batch, KafkaProducer<byte[], byte[]> producer)
      throws InterruptedException, ExecutionException {
    List<java.util.concurrent.Future<?>> sent = new ArrayList<>();
    for (Letter letter : batch) {
      var answer =
          producer.send(
              new ProducerRecord<>(
                  kafka.attacksTopic(),
                  null,
                  AttackFormat.key(letter.record),
                  AttackFormat.encode(letter.record),
                  KafkaClients.cloudEventHeaders()));
      // Without the topic's metadata each send blocks and then fails, so stop at the first.
      if (answer.isDone()) {
        answer.get();
      }
      sent.add(answer);
    }
    for (var answer : sent) {
      answer.get();
    }
  }

  /** The batch that failed, or else the next one. */
  private List<Letter> next() throws InterruptedException {
    if (sending.isEmpty()) {
      List<Letter> batch = new ArrayList<>(List.of(queue.take()));
      queue.drainTo(batch, MAX_BATCH - 1);
      sending = batch;
    }
    return sending;
  }

  private void failed(Exception cause) {
    outage.begin(KafkaClients.reason(kafka, cause));
  }

  @Override
  public void close() {
    long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(PATIENCE_MILLIS);
    while (waiting() > 0 && !outage.underWay() && System.nanoTime() - endNanos < 0) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
    worker.close();
    if (waiting() > 0) {
      LOG.warn(
          "{} manual actions are in force in Redis and were not recorded on the attack topic",
          waiting());
    }
  }
}
