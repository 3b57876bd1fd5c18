package dev.levee.detector.webhook;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.config.DetectorConfig.Webhook.Kind;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.yaml.Keywords;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The webhook of the config in force, if it has one. Kafka is its queue: the instances share a
 * consumer group, so one of them posts each record, and a restart loses none.
 */
public final class Webhook implements AutoCloseable {
  /** What came of one record, or of one attempt to post it. */
  enum Outcome {
    DELIVERED,
    RETRIED,
    DROPPED
  }

  private final KafkaConfig kafka;
  private final String service;
  private final InstantSource clock;
  private final Map<Outcome, Counter> counts = new EnumMap<>(Outcome.class);
  private final List<Subscription> running = new ArrayList<>();
  private DetectorConfig.@Nullable Webhook current;
  private boolean closed;

  public Webhook(KafkaConfig kafka, String service, MeterRegistry registry, InstantSource clock) {
    this.kafka = kafka;
    this.service = service;
    this.clock = clock;
    for (Outcome outcome : Outcome.values()) {
      counts.put(
          outcome,
          Counter.builder("levee.webhook.deliveries")
              .description("Attempts to post a record to the webhook")
              .tag("outcome", Keywords.normalize(outcome.name()))
              .register(registry));
    }
  }

  /** Starts, changes or stops the posting. */
  public synchronized void follow(DetectorConfig.@Nullable Webhook wanted) {
    if (closed || Objects.equals(wanted, current)) {
      return;
    }
    running.forEach(Subscription::close);
    running.clear();
    current = wanted;
    if (wanted == null) {
      return;
    }
    WebhookRetrier retrier =
        new WebhookRetrier(
            new WebhookClient(wanted, clock),
            outcome -> requireNonNull(counts.get(outcome)).increment(),
            clock);
    if (wanted.kinds().stream().anyMatch(kind -> kind != Kind.QUOTA)) {
      running.add(
          new Subscription(
              kafka,
              kafka.attacksTopic(),
              service,
              bytes -> decision(bytes, wanted.kinds()),
              retrier,
              clock));
    }
    if (wanted.kinds().contains(Kind.QUOTA)) {
      running.add(
          new Subscription(kafka, kafka.eventsTopic(), service, this::quota, retrier, clock));
    }
  }

  private @Nullable WebhookMessage decision(byte[] bytes, Set<Kind> kinds) {
    AttackRecord record = AttackFormat.decode(bytes);
    if (record == null || !record.service().equals(service)) {
      return null;
    }
    Kind kind =
        record instanceof AttackRecord.Attack
            ? Kind.ATTACK
            : record instanceof AttackRecord.Manual ? Kind.MANUAL : Kind.LIFT;
    return kinds.contains(kind)
        ? new WebhookMessage(record.id(), record.timeMillis(), bytes)
        : null;
  }

  private @Nullable WebhookMessage quota(byte[] bytes) {
    // Nearly every event is of another type, and searching costs far less than parsing.
    if (!new String(bytes, ISO_8859_1).contains(EventFormat.QUOTA_THRESHOLD)) {
      return null;
    }
    EventFormat.Received received = EventFormat.decode(bytes);
    return received != null
            && received.event().detail() instanceof Event.QuotaThreshold
            && received.event().request().service().equals(service)
        ? new WebhookMessage(received.id(), received.event().timeMillis(), bytes)
        : null;
  }

  @Override
  public synchronized void close() {
    follow(null);
    closed = true;
  }
}
