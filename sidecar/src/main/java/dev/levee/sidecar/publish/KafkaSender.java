package dev.levee.sidecar.publish;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.Heartbeat;
import dev.levee.runtime.kafka.KafkaClients;
import io.vertx.core.Vertx;
import io.vertx.kafka.client.producer.KafkaWriteStream;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/** The Kafka producer, and what can be told of its health. For one thread, which it may block. */
final class KafkaSender {

  /** The Vert.x client queues sends without bound, so no more than these are handed to it. */
  private static final int MAX_IN_FLIGHT = 1000;

  private static final String METADATA_AGE = "metadata.max.age.ms";
  private static final String METADATA_AGE_MILLIS = "2000";
  private static final Map<String, String> DEFAULTS =
      Map.ofEntries(
          Map.entry("client.id", "levee-sidecar"),
          Map.entry("linger.ms", "5"),
          Map.entry("max.block.ms", "2000"),
          Map.entry("request.timeout.ms", "10000"),
          Map.entry("delivery.timeout.ms", "30000"),
          Map.entry("buffer.memory", "4194304"),
          Map.entry("metric.reporters", ""),
          Map.entry("enable.metrics.push", "false"),
          // A producer with nothing to send has no other way to notice an outage.
          Map.entry(METADATA_AGE, METADATA_AGE_MILLIS));

  private final Vertx vertx;
  private final KafkaConfig config;
  private final EventTopic topic;
  private final EventCounts counts;
  private final Logger log;
  private final Semaphore room = new Semaphore(MAX_IN_FLIGHT);
  private final AtomicBoolean broken = new AtomicBoolean();
  private volatile @Nullable KafkaWriteStream<byte[], byte[]> stream;
  private volatile @Nullable String refusal;
  private int partitions = 1;
  private boolean reachable;
  private boolean announced;
  private double responses;
  private long heardNanos;

  KafkaSender(Vertx vertx, KafkaConfig config, EventCounts counts, Logger log) {
    this.vertx = vertx;
    this.config = config;
    this.topic = new EventTopic(config);
    this.counts = counts;
    this.log = log;
  }

  /** Connects if need be. Gives what is wrong, or null. */
  @Nullable String check() throws InterruptedException {
    reachable = false;
    if (broken.getAndSet(false)) {
      // Some failures leave a producer unusable for good.
      closeProducer();
    }
    String trouble = connect();
    if (trouble != null) {
      if (room.availablePermits() == MAX_IN_FLIGHT) {
        // The broker may come back without the topic, and this producer would have it created.
        closeProducer();
      }
      return trouble;
    }
    reachable = true;
    if (!announced) {
      announced = true;
      log.atInfo()
          .addKeyValue("topic", config.eventsTopic())
          .log("sending events to Kafka at {}", config.bootstrap());
    }
    return refusal;
  }

  private @Nullable String connect() throws InterruptedException {
    try {
      KafkaWriteStream<byte[], byte[]> producer = stream;
      if (producer == null) {
        if (!topic.ensure()) {
          return missingTopic();
        }
        producer =
            KafkaClients.open(
                config,
                DEFAULTS,
                settings ->
                    KafkaWriteStream.create(
                        vertx, settings, new ByteArraySerializer(), new ByteArraySerializer()));
        // Each send handles its own failure. Without a handler, Vert.x also logs every one.
        producer.exceptionHandler(handledBySend -> {});
        stream = producer;
        heardNanos = System.nanoTime();
      }
      partitions = producer.unwrap().partitionsFor(config.eventsTopic()).size();
      return isSilent(producer) ? "it has stopped answering" : null;
    } catch (ExecutionException e) {
      return describe(requireNonNullElse(e.getCause(), e));
    } catch (RuntimeException e) {
      return describe(e);
    }
  }

  /** Whether the last check found it worth sending. */
  boolean reachable() {
    return reachable;
  }

  boolean awaitRoom(long millis) throws InterruptedException {
    if (!room.tryAcquire(millis, TimeUnit.MILLISECONDS)) {
      return false;
    }
    room.release();
    return true;
  }

  void send(Event event) {
    KafkaWriteStream<byte[], byte[]> used = requireNonNull(stream);
    room.acquireUninterruptibly();
    used.send(
            new ProducerRecord<>(
                config.eventsTopic(),
                null,
                EventFormat.key(event),
                EventFormat.encode(event),
                KafkaClients.cloudEventHeaders()))
        .onComplete(
            sent -> {
              if (sent.succeeded()) {
                counts.sent.increment();
                refusal = null;
              } else {
                counts.dropped.increment();
                failed(used, sent.cause());
              }
              room.release();
            });
  }

  void send(Heartbeat heartbeat, long turn) {
    KafkaWriteStream<byte[], byte[]> used = requireNonNull(stream);
    used.send(
            new ProducerRecord<>(
                config.eventsTopic(),
                Math.floorMod(turn, partitions),
                heartbeat.pod().getBytes(UTF_8),
                heartbeat.encode(),
                KafkaClients.cloudEventHeaders()))
        .onSuccess(sent -> refusal = null)
        .onFailure(cause -> failed(used, cause));
  }

  /** What a replaced producer still had in flight fails too, and says nothing about Kafka. */
  @SuppressWarnings("ReferenceEquality")
  private void failed(KafkaWriteStream<byte[], byte[]> producer, Throwable cause) {
    if (producer == stream) {
      broken.set(true);
      if (!(cause instanceof TimeoutException)) {
        refusal = describe(cause);
      }
    }
  }

  /** Waits this long for what is in flight. */
  void close(long millis) {
    try {
      if (room.tryAcquire(MAX_IN_FLIGHT, millis, TimeUnit.MILLISECONDS)) {
        room.release(MAX_IN_FLIGHT);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    closeProducer();
    topic.close();
  }

  private void closeProducer() {
    KafkaWriteStream<byte[], byte[]> last = stream;
    stream = null;
    if (last != null) {
      // The stream's own close would wait behind every send that is stuck.
      last.unwrap().close(Duration.ZERO);
    }
  }

  private boolean isSilent(KafkaWriteStream<byte[], byte[]> producer) {
    double now =
        producer.unwrap().metrics().values().stream()
            .filter(
                metric ->
                    metric.metricName().name().equals("response-total")
                        && metric.metricName().group().equals("producer-metrics"))
            .mapToDouble(metric -> ((Number) metric.metricValue()).doubleValue())
            .sum();
    if (now != responses) {
      responses = now;
      heardNanos = System.nanoTime();
    }
    long silentMillis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - heardNanos);
    return silentMillis - 3000
        > Long.parseLong(
            requireNonNullElse(config.properties().get(METADATA_AGE), METADATA_AGE_MILLIS).strip());
  }

  private String describe(Throwable failure) {
    if (failure.getCause() instanceof UnknownTopicOrPartitionException) {
      return missingTopic();
    }
    if (failure instanceof TimeoutException) {
      return "no broker answers (check the address, and security.protocol)";
    }
    if (failure instanceof TopicAuthorizationException) {
      return "this user may not write to " + config.eventsTopic() + " (allow Write on that topic)";
    }
    return KafkaClients.reason(config, failure);
  }

  private String missingTopic() {
    return "the topic " + config.eventsTopic() + " does not exist yet, and the detector creates it";
  }
}
