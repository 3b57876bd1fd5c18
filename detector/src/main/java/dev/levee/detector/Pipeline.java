package dev.levee.detector;

import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Heartbeat;
import dev.levee.detector.api.MostRefusedClients;
import dev.levee.detector.enforce.Enforcer;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.detector.stream.ScenarioStream;
import dev.levee.detector.summary.RefusalSummary;
import dev.levee.detector.topic.Outbox;
import dev.levee.detector.topic.TailerWatch;
import dev.levee.detector.topic.TopicTailer;
import dev.levee.detector.webhook.Webhook;
import dev.levee.runtime.ShutdownStack;
import dev.levee.store.pod.HeartbeatRequest;
import dev.levee.store.pod.PodRegistry;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;

/** All of a detector that needs Kafka. */
final class Pipeline implements AutoCloseable {
  private static final Duration HEARTBEAT_MEMORY = Duration.ofSeconds(10);

  private final ShutdownStack parts = new ShutdownStack();
  private final ScenarioStream scenarios;
  private final TopicTailer attacks;
  private final Outbox outbox;
  private final Webhook webhook;

  Pipeline(
      Config config,
      KafkaConfig kafka,
      Enforcer enforcer,
      MostRefusedClients refusals,
      PodRegistry pods,
      MeterRegistry registry,
      InstantSource clock) {
    attacks =
        parts.start(
            () ->
                TopicTailer.fromTheStart(
                    kafka, kafka.attacksTopic(), enforcer::read, enforcer::caughtUp));
    webhook = parts.start(() -> new Webhook(kafka, config.service(), registry, clock));
    webhook.follow(config.detector().webhook());
    scenarios = parts.start(() -> ScenarioStream.start(kafka, policy(config), registry, clock));
    outbox = parts.start(() -> new Outbox(kafka, registry));
    TopicTailer summaries =
        parts.start(
            () ->
                TopicTailer.fromAgo(
                    kafka, scenarios.summaryTopic(), RefusalSummary.MEMORY, refusals::read));
    TopicTailer heartbeats =
        parts.start(
            () ->
                TopicTailer.fromAgo(
                    kafka,
                    scenarios.heartbeatTopic(),
                    HEARTBEAT_MEMORY,
                    bytes -> echo(bytes, enforcer, pods)));
    parts.start(() -> new TailerWatch(kafka, List.of(attacks, summaries, heartbeats)));
  }

  HeartbeatRequest heartbeatRequest() {
    return scenarios.heartbeatRequest();
  }

  /** A heartbeat goes on to Redis only if an attack would. */
  private void echo(byte[] bytes, Enforcer enforcer, PodRegistry pods) {
    Heartbeat heartbeat = Heartbeat.decode(bytes);
    if (heartbeat != null && attacks.current() && enforcer.keepsUp()) {
      pods.echo(heartbeat);
    }
  }

  boolean ready() {
    return scenarios.consuming() && attacks.current();
  }

  boolean kafkaReachable() {
    return scenarios.kafkaReachable();
  }

  String status() {
    return scenarios.consuming() && !attacks.current()
        ? "reading the attack topic"
        : scenarios.status();
  }

  Future<Boolean> record(AttackRecord record) {
    return outbox.send(record);
  }

  void reload(Config next) {
    scenarios.reload(policy(next));
    webhook.follow(next.detector().webhook());
  }

  @Override
  public void close() {
    parts.close();
  }

  private static DetectionSettings policy(Config config) {
    return new DetectionSettings(
        config.service(),
        config.detector(),
        config.rules()::neverBlocks,
        config.rules().clients().geo());
  }
}
