package dev.levee.sidecar.publish;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.runtime.Failure;
import io.vertx.core.Vertx;
import io.vertx.kafka.client.producer.KafkaWriteStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The Kafka producer, and what can be told of its health. For one thread, which it may block. */
final class KafkaSender {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaSender.class);

  /** The Vert.x client queues sends without bound, so no more than these are handed to it. */
  private static final int MAX_IN_FLIGHT = 1000;

  private static final String METADATA_AGE = "metadata.max.age.ms";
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
          // Doubles as a heartbeat: a producer with nothing to send has no other sign of life.
          Map.entry(METADATA_AGE, "2000"));

  private final Vertx vertx;
  private final KafkaConfig config;
  private final Map<String, String> properties;
  private final EventCounts counts;
  private final Semaphore room = new Semaphore(MAX_IN_FLIGHT);
  private final AtomicBoolean broken = new AtomicBoolean();
  private @Nullable KafkaWriteStream<byte[], byte[]> stream;
  private volatile @Nullable String refusal;
  private boolean reachable;
  private boolean announced;
  private double responses;
  private long heardNanos;

  KafkaSender(Vertx vertx, KafkaConfig config, EventCounts counts) {
    this.vertx = vertx;
    this.config = config;
    this.properties = config.clientProperties(DEFAULTS);
    this.counts = counts;
  }

  /** Connects if need be. Gives what is wrong, or null. */
  @Nullable String check() {
    reachable = false;
    if (broken.getAndSet(false)) {
      // Some refusals leave a producer unusable for good.
      close(0);
    }
    try {
      if (stream == null) {
        stream =
            KafkaWriteStream.create(
                vertx,
                new HashMap<String, Object>(properties),
                new ByteArraySerializer(),
                new ByteArraySerializer());
      }
      stream.unwrap().partitionsFor(config.eventsTopic());
      if (isSilent(stream)) {
        return "it has stopped answering";
      }
    } catch (RuntimeException e) {
      return describe(e);
    }
    reachable = true;
    if (!announced) {
      announced = true;
      LOG.atInfo()
          .addKeyValue("topic", config.eventsTopic())
          .log("sending events to Kafka at {}", config.bootstrap());
    }
    return refusal;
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
                config.eventsTopic(), EventFormat.key(event), EventFormat.encode(event)))
        .onComplete(
            sent -> {
              if (sent.succeeded()) {
                counts.sent.increment();
                refusal = null;
              } else {
                counts.dropped.increment();
                if (!(sent.cause() instanceof TimeoutException)) {
                  refusal = describe(sent.cause());
                  broken.set(true);
                }
              }
              room.release();
            });
  }

  /** Waits so long for what is in flight. */
  void close(long millis) {
    try {
      if (room.tryAcquire(MAX_IN_FLIGHT, millis, TimeUnit.MILLISECONDS)) {
        room.release(MAX_IN_FLIGHT);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (stream != null) {
      // The stream's own close would wait behind every send that is stuck.
      stream.unwrap().close(Duration.ZERO);
      stream = null;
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
        > Long.parseLong(requireNonNull(properties.get(METADATA_AGE)).strip());
  }

  private String describe(Throwable failure) {
    if (failure.getCause() instanceof UnknownTopicOrPartitionException) {
      return "the topic "
          + config.eventsTopic()
          + " does not exist yet, and the detector creates it";
    }
    if (failure instanceof TimeoutException) {
      return "no broker answers (check the address, and security.protocol)";
    }
    // The client quotes the parts of a JAAS line that it cannot parse.
    String reason = Failure.reason(failure);
    for (Map.Entry<String, String> property : properties.entrySet()) {
      if (property.getKey().matches(".*(password|jaas|secret|\\.key)\\b.*")) {
        for (String word : property.getValue().split("[\\s\"'=;]+", -1)) {
          if (!word.isEmpty() && !word.matches("username|password|required")) {
            reason = reason.replaceAll("(?<!\\w)" + Pattern.quote(word) + "(?!\\w)", "***");
          }
        }
      }
    }
    return reason;
  }
}
