package dev.levee.runtime.kafka;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.units.Units;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * A topic as Levee creates it.
 *
 * @param replicas how many it gets if the cluster has that many brokers
 */
public record TopicSpec(String name, int partitions, int replicas, Map<String, String> configs) {

  public static TopicSpec events(KafkaConfig kafka) {
    return retained(kafka, kafka.eventsTopic(), kafka.topics().partitions(), Units.DAY);
  }

  public static TopicSpec attacks(KafkaConfig kafka) {
    return retained(kafka, kafka.attacksTopic(), 1, kafka.topics().attacksRetentionMillis());
  }

  private static TopicSpec retained(KafkaConfig kafka, String name, int partitions, long millis) {
    return new TopicSpec(
        name, partitions, kafka.topics().replicas(), Map.of("retention.ms", Long.toString(millis)));
  }

  /** Null if there is no such topic. Unlike a producer's question, this never creates one. */
  public static @Nullable TopicDescription describe(Admin admin, String name)
      throws ExecutionException, InterruptedException {
    try {
      return admin.describeTopics(List.of(name)).allTopicNames().get().get(name);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) {
        return null;
      }
      throw e;
    }
  }

  /**
   * Creates the topic unless it exists. The cluster is asked for ever fewer replicas until it
   * agrees, because a count of the live brokers would leave out one that is restarting.
   */
  public void create(Admin admin) throws ExecutionException, InterruptedException {
    for (int copies = replicas; ; copies--) {
      try {
        NewTopic topic = new NewTopic(name, partitions, (short) copies).configs(configs);
        admin.createTopics(List.of(topic)).all().get();
        return;
      } catch (ExecutionException e) {
        if (e.getCause() instanceof TopicExistsException) {
          return;
        }
        if (copies == 1 || !(e.getCause() instanceof InvalidReplicationFactorException)) {
          throw e;
        }
      }
    }
  }
}
