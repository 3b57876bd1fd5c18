package dev.levee.detector.webhook;

import dev.levee.core.config.KafkaConfig;
import dev.levee.detector.topic.Consumers;
import dev.levee.detector.topic.RetryingThread;
import dev.levee.runtime.ThrottledLog;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hands one topic's records to the retrier in order, and commits only what it is done with. */
final class Subscription implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Subscription.class);
  private static final Duration POLL = Duration.ofMillis(200);
  private static final long COMMIT_MILLIS = 5000;

  private final KafkaConfig kafka;
  private final String topic;
  private final Map<String, String> settings;
  private final Function<byte[], @Nullable WebhookMessage> select;
  private final WebhookRetrier retrier;
  private final InstantSource clock;
  private final ThrottledLog warnings = new ThrottledLog(LOG, 1, Duration.ofMinutes(5));
  private final RetryingThread worker;

  /** For each partition that is held up, the retry that its first record waits for. */
  private final Map<TopicPartition, WebhookRetrier.Retry> retries = new HashMap<>();

  private long committedMillis;

  Subscription(
      KafkaConfig kafka,
      String topic,
      String service,
      Function<byte[], @Nullable WebhookMessage> select,
      WebhookRetrier retrier,
      InstantSource clock) {
    this.kafka = kafka;
    this.topic = topic;
    this.select = select;
    this.retrier = retrier;
    this.clock = clock;
    settings =
        Map.of(
            "group.id", topic + ".webhook." + service,
            // So many of the slowest calls fit between two polls.
            "max.poll.records", "20",
            "max.poll.interval.ms", "300000",
            "session.timeout.ms", "10000",
            "heartbeat.interval.ms", "1000");
    worker = new RetryingThread("levee-webhook-" + topic, this::consume, this::failed);
    worker.start();
  }

  private void consume() throws InterruptedException {
    KafkaConsumer<byte[], byte[]> consumer = Consumers.open(kafka, settings);
    try {
      consumer.subscribe(List.of(topic), new Start(consumer));
      while (worker.wanted()) {
        consumer.resume(consumer.paused().stream().filter(this::isDue).toList());
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
        boolean posted = false;
        for (TopicPartition partition : records.partitions()) {
          posted |= post(consumer, partition, records.records(partition));
        }
        if (!consumer.assignment().isEmpty()
            && (posted || clock.millis() - committedMillis > COMMIT_MILLIS)) {
          commit(consumer);
        }
      }
    } finally {
      Consumers.close(consumer, Duration.ofSeconds(1));
    }
  }

  private boolean isDue(TopicPartition partition) {
    WebhookRetrier.Retry retry = retries.get(partition);
    return retry == null || retry.dueMillis() <= clock.millis();
  }

  /** Tells whether any record was for the webhook. */
  private boolean post(
      KafkaConsumer<byte[], byte[]> consumer,
      TopicPartition partition,
      List<ConsumerRecord<byte[], byte[]>> records)
      throws InterruptedException {
    boolean any = false;
    for (ConsumerRecord<byte[], byte[]> record : records) {
      WebhookMessage message = record.value() == null ? null : select.apply(record.value());
      if (message != null) {
        any = true;
        WebhookRetrier.Retry retry = retrier.attempt(message, retries.remove(partition));
        if (retry != null) {
          retries.put(partition, retry);
          consumer.seek(partition, record.offset());
          consumer.pause(List.of(partition));
          break;
        }
      }
    }
    return any;
  }

  private void commit(KafkaConsumer<byte[], byte[]> consumer) {
    try {
      consumer.commitSync();
      committedMillis = clock.millis();
    } catch (RebalanceInProgressException | org.apache.kafka.common.errors.TimeoutException e) {
      LOG.debug("The next commit will cover this one", e);
    }
  }

  /** A new webhook misses nothing while it joins its group, and is spared the topic's past. */
  private record Start(KafkaConsumer<?, ?> consumer) implements ConsumerRebalanceListener {
    @Override
    public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
      Map<TopicPartition, OffsetAndMetadata> committed = consumer.committed(Set.copyOf(partitions));
      Consumers.seekAgo(
          consumer,
          partitions.stream().filter(partition -> committed.get(partition) == null).toList(),
          Duration.ofMinutes(1));
    }

    @Override
    public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
      // Each batch that was posted has been committed already.
    }
  }

  private void failed(Exception cause) {
    warnings.warn(
        "the webhook cannot read the topic {}: {}", topic, KafkaClients.reason(kafka, cause));
  }

  @Override
  public void close() {
    worker.close();
  }
}
