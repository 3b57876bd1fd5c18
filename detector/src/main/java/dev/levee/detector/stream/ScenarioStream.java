package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.runtime.kafka.KafkaClients;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One service's scenarios, running from the event topic to the attack topic. Instances with the
 * same service and topics share the work. It waits for Kafka and for its topics, and starts again
 * after any failure, all on a thread of its own.
 */
public final class ScenarioStream implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScenarioStream.class);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);
  private static final long CHECK_MILLIS = 2000;

  private final KafkaConfig kafka;
  private final String service;
  private final StreamMetrics metrics;
  private final ScenarioTopology topology;
  private volatile DetectionSettings policy;
  private final Thread keeper = new Thread(this::keep, "levee-scenarios");
  private volatile @Nullable KafkaStreams streams;
  private volatile @Nullable String trouble;
  private volatile boolean closed;

  private ScenarioStream(
      KafkaConfig kafka, DetectionSettings first, MeterRegistry registry, InstantSource clock) {
    this.kafka = kafka;
    service = first.service();
    policy = first;
    metrics = new StreamMetrics(registry, first.service(), clock);
    metrics.expect(first.detector().scenarios());
    topology = new ScenarioTopology(() -> policy, clock, metrics);
  }

  /** Returns at once, whether or not Kafka is there. */
  public static ScenarioStream start(
      KafkaConfig kafka, DetectionSettings settings, MeterRegistry registry, InstantSource clock) {
    ScenarioStream stream = new ScenarioStream(kafka, settings, registry, clock);
    stream.metrics.gauge(
        "levee.detector.consuming",
        "1 while the scenarios are reading events",
        () -> stream.consuming() ? 1 : 0);
    stream.metrics.gauge(
        "levee.detector.lag.records", "Records that wait for this instance", stream::lagRecords);
    stream.keeper.start();
    return stream;
  }

  /** Whether Kafka answers and this instance has its share of the partitions, with their state. */
  public boolean consuming() {
    KafkaStreams current = streams;
    return trouble == null && current != null && current.state() == KafkaStreams.State.RUNNING;
  }

  /** What it is doing or waiting for, in a few words. */
  public String status() {
    return consuming()
        ? "consuming"
        : Objects.requireNonNullElse(trouble, "joining the other detectors and loading counts");
  }

  /** Applies to the next event, and keeps the counts. The service and {@code max_tallies} stay. */
  public void reload(DetectionSettings changed) {
    metrics.expect(changed.detector().scenarios());
    policy = changed.forService(service);
  }

  private double lagRecords() {
    KafkaStreams current = streams;
    return current == null
        ? 0
        : current.metrics().values().stream()
            .filter(metric -> metric.metricName().name().equals("records-lag"))
            .mapToDouble(
                metric -> metric.metricValue() instanceof Double lag && !lag.isNaN() ? lag : 0)
            .sum();
  }

  private void keep() {
    while (!closed) {
      try (Topics topics = new Topics(kafka)) {
        while (!closed) {
          topics.ensure();
          KafkaStreams current = streams;
          if (current == null || current.state().hasCompletedShutdown()) {
            launch();
          } else if (current.state() == KafkaStreams.State.RUNNING) {
            recovered();
          }
          Thread.sleep(trouble == null ? CHECK_MILLIS : CHECK_MILLIS / 4);
        }
      } catch (ExecutionException | RuntimeException e) {
        troubled("waiting for Kafka at " + kafka.bootstrap(), e);
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(CHECK_MILLIS / 2));
      } catch (InterruptedException closing) {
        return;
      }
    }
  }

  private synchronized void launch() {
    if (closed) {
      return;
    }
    KafkaStreams fresh =
        KafkaClients.open(
            kafka,
            StreamSettings.of(kafka, service),
            properties -> new KafkaStreams(topology.build(kafka), new StreamsConfig(properties)));
    fresh.setUncaughtExceptionHandler(
        failure -> {
          troubled("starting again after a failure", failure);
          return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
    streams = fresh;
    fresh.start();
  }

  private void troubled(String doing, Throwable failure) {
    String reason = KafkaClients.reason(kafka, failure);
    if (!closed && (trouble == null || !trouble.startsWith(doing))) {
      LOG.warn("No attacks are detected while {}: {}", doing, reason);
      LOG.debug("The failure in full", failure);
    }
    trouble = doing + ": " + reason;
  }

  private void recovered() {
    if (trouble != null) {
      trouble = null;
      LOG.info("Attacks are detected again");
    }
  }

  /** Commits, and hands the partitions to the other instances at once. Blocks for up to 10 s. */
  @Override
  public void close() {
    KafkaStreams last;
    synchronized (this) {
      closed = true;
      last = streams;
    }
    keeper.interrupt();
    if (last != null) {
      last.close(
          CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP)
              .withTimeout(CLOSE_TIMEOUT));
    }
  }
}
