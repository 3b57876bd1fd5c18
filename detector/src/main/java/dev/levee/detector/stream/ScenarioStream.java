package dev.levee.detector.stream;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.KafkaConfig;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.store.pod.HeartbeatRequest;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One service's scenarios, running from the event topic to the attack topic. Instances with the
 * same service and topics share the work. A thread of its own waits for Kafka, keeps the topics in
 * order, and starts the topology again when it fails, stalls or has its topics changed under it.
 */
public final class ScenarioStream implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScenarioStream.class);
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);
  private static final long CHECK_MILLIS = 2000;
  private static final long AUDIT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final KafkaConfig kafka;
  private final String service;
  private final StreamMetrics metrics;
  private final ScenarioTopology topology;
  private final Topics topics;
  private final TopicAudit audit;
  private final DetectorGroups groups;
  private final Thread keeper = new Thread(this::keep, "levee-scenarios");

  private volatile DetectionSettings policy;
  private volatile @Nullable RunningTopology run;
  private volatile @Nullable String trouble;
  private volatile HeartbeatRequest heartbeats = HeartbeatRequest.NONE;
  private volatile boolean reachable = true;
  private volatile boolean closed;

  // Only on the keeper's thread.
  private TopicLayout layout = new TopicLayout(Map.of());
  private @Nullable Set<String> olderGroups;
  private long auditDueNanos = System.nanoTime();

  private ScenarioStream(
      KafkaConfig kafka, DetectionSettings first, MeterRegistry registry, InstantSource clock) {
    this.kafka = kafka;
    service = first.service();
    policy = first;
    metrics = new StreamMetrics(registry, service, clock);
    metrics.expect(first.detector().scenarios());
    topology = new ScenarioTopology(() -> policy, clock, metrics);
    topics = new Topics(kafka, service);
    audit = new TopicAudit(kafka, service);
    groups = new DetectorGroups(kafka, service);
    metrics.gauge(
        "levee.detector.consuming",
        "1 while the scenarios are reading events",
        () -> consuming() ? 1 : 0);
    metrics.gauge(
        "levee.detector.lag.records", "Records that wait for this instance", this::lagRecords);
    metrics.gauge(
        "levee.kafka.topic.problems",
        "Faults in the set-up of Kafka's topics",
        audit::problemCount);
    metrics.gauge(
        "levee.kafka.attacks.denied",
        "1 while this instance may not write to the attack topic",
        () -> audit.attacksDenied() ? 1 : 0);
    metrics.gauge(
        "levee.heartbeat.paused",
        "1 while the sidecars are asked to send no heartbeats",
        () -> heartbeats == HeartbeatRequest.PAUSE ? 1 : 0);
  }

  /** Returns at once, whether or not Kafka is there. */
  public static ScenarioStream start(
      KafkaConfig kafka, DetectionSettings settings, MeterRegistry registry, InstantSource clock) {
    ScenarioStream stream = new ScenarioStream(kafka, settings, registry, clock);
    stream.keeper.start();
    return stream;
  }

  /** Where heartbeats come out of the scenarios. */
  public String heartbeatTopic() {
    return ScenarioTopology.heartbeatTopic(kafka, service);
  }

  /** Where the refusals and challenges of all instances come out, merged. */
  public String summaryTopic() {
    return ScenarioTopology.summaryTopic(kafka, service);
  }

  public HeartbeatRequest heartbeatRequest() {
    return heartbeats;
  }

  /** Whether Kafka answers and this instance has its share of the partitions, with their state. */
  public boolean consuming() {
    RunningTopology current = run;
    return trouble == null && current != null && current.running();
  }

  /** False from a failed call to Kafka until it answers again. To refuse a topic is to answer. */
  public boolean kafkaReachable() {
    return reachable;
  }

  /** What it is doing or waiting for, in a few words. */
  public String status() {
    return consuming()
        ? "consuming"
        : requireNonNullElse(trouble, "joining the other detectors and loading counts");
  }

  /** Applies to the next event, and keeps the counts. The service and {@code max_tallies} stay. */
  public void reload(DetectionSettings changed) {
    metrics.expect(changed.detector().scenarios());
    policy = changed.forService(service);
  }

  private double lagRecords() {
    RunningTopology current = run;
    return current == null ? 0 : current.lagRecords();
  }

  private void keep() {
    while (!closed) {
      Admin admin = null;
      try {
        admin = KafkaClients.admin(kafka);
        while (!closed) {
          if (prepareTopics(admin)) {
            supervise(admin);
          }
          Thread.sleep(consuming() ? CHECK_MILLIS : CHECK_MILLIS / 4);
        }
      } catch (ExecutionException | RuntimeException e) {
        reachable = e instanceof Topics.Refused;
        troubled("waiting for Kafka at " + kafka.bootstrap(), e);
        Optional.ofNullable(run).ifPresent(RunningTopology::excuseOutage);
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(CHECK_MILLIS / 2));
      } catch (InterruptedException closing) {
        return;
      } finally {
        if (admin != null) {
          admin.close(Duration.ZERO);
        }
      }
    }
  }

  /** Tells whether the topics are as the topology needs them. */
  private boolean prepareTopics(Admin admin) throws ExecutionException, InterruptedException {
    TopicLayout before = layout;
    layout = topics.describe(admin);
    reachable = true;
    List<String> lost = layout.lostSince(before);
    if (!lost.isEmpty()) {
      // Kafka Streams can stay RUNNING on topics that are gone, and never read or write again.
      restart(StreamMetrics.Restart.TOPICS_LOST, "Kafka has lost " + String.join(", ", lost));
    } else if (layout.partitions(kafka.eventsTopic()) != before.partitions(kafka.eventsTopic())
        || layout.has(heartbeatTopic()) != before.has(heartbeatTopic())
        || layout.has(summaryTopic()) != before.has(summaryTopic())) {
      restart(StreamMetrics.Restart.TOPICS_CHANGED, "its topics have changed");
    }
    lookForOlderDetectors(admin);
    return !topics.repair(admin, layout, olderGroups != null && olderGroups.isEmpty());
  }

  private void lookForOlderDetectors(Admin admin) throws InterruptedException {
    try {
      Set<String> found = groups.withOlderMembers(admin);
      if (!found.isEmpty() && !found.equals(olderGroups)) {
        LOG.info("The heartbeat is paused until the older detectors in {} are upgraded", found);
      }
      olderGroups = found;
    } catch (ExecutionException e) {
      LOG.debug("The consumer groups cannot be read for now", e);
    }
  }

  private void supervise(Admin admin) throws ExecutionException, InterruptedException {
    if (olderGroups != null) {
      heartbeats =
          olderGroups.isEmpty() && layout.has(heartbeatTopic())
              ? HeartbeatRequest.SEND
              : HeartbeatRequest.PAUSE;
    }
    RunningTopology current = run;
    if (current == null || current.ended()) {
      launch(admin.describeCluster().nodes().get().size());
      return;
    }
    if (current.running() && trouble != null) {
      trouble = null;
      LOG.info("Attacks are detected again");
    }
    try {
      if (System.nanoTime() - auditDueNanos >= 0) {
        auditDueNanos = System.nanoTime() + AUDIT_NANOS;
        audit.run(admin, topics.problems());
      }
      String stall = current.stall(admin);
      if (stall != null) {
        restart(StreamMetrics.Restart.STALL, stall);
      }
    } catch (ExecutionException e) {
      // A partition or the group has no leader. A restart would not help, and heartbeats show it.
      LOG.debug("The topology's progress cannot be read for now", e);
    }
  }

  private synchronized void launch(int brokers) {
    if (!closed) {
      RunningTopology fresh =
          new RunningTopology(
              kafka,
              service,
              topology.build(kafka, layout),
              // The attack topic's replicas also count a broker that is only restarting.
              Math.min(
                  kafka.topics().replicas(),
                  Math.max(brokers, layout.replicas(kafka.attacksTopic()))),
              failure -> {
                metrics.restarted(StreamMetrics.Restart.FAILURE);
                troubled("starting again after a failure", failure);
              });
      run = fresh;
      fresh.start();
    }
  }

  /** Stops the topology, which the next round starts again. */
  private void restart(StreamMetrics.Restart kind, String reason) {
    RunningTopology current = run;
    if (current != null) {
      LOG.warn("Restarting the scenarios: {}", reason);
      metrics.restarted(kind);
      trouble = "restarting the scenarios: " + reason;
      // A commit to lost topics cannot succeed, and they should be made again before a broker does
      // it.
      current.stop(
          kind == StreamMetrics.Restart.TOPICS_LOST ? Duration.ofSeconds(1) : STOP_PATIENCE);
      run = null;
      auditDueNanos = System.nanoTime();
    }
  }

  private void troubled(String doing, Throwable failure) {
    String reason = KafkaClients.reason(kafka, failure);
    if (!closed && (trouble == null || !trouble.startsWith(doing))) {
      LOG.warn("No attacks are detected while {}: {}", doing, reason);
      LOG.debug("The failure in full", failure);
    }
    trouble = doing + ": " + reason;
  }

  /** Commits, and hands the partitions to the other instances at once. Blocks for up to 10 s. */
  @Override
  public void close() {
    RunningTopology last;
    synchronized (this) {
      closed = true;
      last = run;
    }
    heartbeats = HeartbeatRequest.NONE;
    keeper.interrupt();
    if (last != null) {
      last.stop(STOP_PATIENCE);
    }
  }
}
