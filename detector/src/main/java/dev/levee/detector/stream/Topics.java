package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.units.Units;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Makes sure of the two topics. */
final class Topics implements AutoCloseable {
  private static final long EVENT_RETENTION_MILLIS = Units.DAY;

  /** Decisions come back from this topic if Redis loses them. */
  private static final long ATTACK_RETENTION_MILLIS = 90 * Units.DAY;

  private final KafkaConfig kafka;
  private final Admin admin;

  /** Throws if no broker's name resolves. */
  Topics(KafkaConfig kafka) {
    this.kafka = kafka;
    this.admin = KafkaClients.admin(kafka);
  }

  /** Creates those that are missing. Throws if Kafka does not answer, or does not allow it. */
  void ensure() throws ExecutionException, InterruptedException {
    ensure(kafka.eventsTopic(), kafka.topics().partitions(), EVENT_RETENTION_MILLIS);
    ensure(kafka.attacksTopic(), 1, ATTACK_RETENTION_MILLIS);
  }

  private void ensure(String name, int partitions, long retentionMillis)
      throws ExecutionException, InterruptedException {
    if (exists(name)) {
      return;
    }
    NewTopic topic =
        new NewTopic(name, Optional.of(partitions), Optional.empty())
            .configs(Map.of("retention.ms", Long.toString(retentionMillis)));
    try {
      admin.createTopics(List.of(topic)).all().get();
    } catch (ExecutionException e) {
      if (!(e.getCause() instanceof TopicExistsException)) {
        throw new IllegalStateException(
            "the topic '"
                + name
                + "' is missing and could not be created ("
                + e.getMessage()
                + "); create it");
      }
    }
  }

  private boolean exists(String name) throws ExecutionException, InterruptedException {
    try {
      admin.describeTopics(List.of(name)).allTopicNames().get();
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) {
        return false;
      }
      throw e;
    }
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
