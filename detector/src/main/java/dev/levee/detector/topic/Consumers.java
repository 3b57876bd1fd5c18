package dev.levee.detector.topic;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Kafka consumers of bytes, which no malformed record can stop. */
public final class Consumers {
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "allow.auto.create.topics", "false",
          "default.api.timeout.ms", "5000",
          "metadata.max.age.ms", "5000",
          "metric.reporters", "",
          "enable.metrics.push", "false");

  private Consumers() {}

  /**
   * Throws if no broker's name resolves.
   *
   * @param fixed settings that the user's {@code kafka.properties} do not change
   */
  public static KafkaConsumer<byte[], byte[]> open(KafkaConfig kafka, Map<String, String> fixed) {
    return KafkaClients.open(
        kafka,
        DEFAULTS,
        properties -> {
          properties.remove("group.id");
          properties.remove("group.instance.id");
          properties.put("enable.auto.commit", "false");
          properties.put("auto.offset.reset", "earliest");
          // Scenarios write in transactions, and an aborted attack never happened.
          properties.put("isolation.level", "read_committed");
          properties.putAll(fixed);
          return new KafkaConsumer<>(
              properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        });
  }

  /**
   * Moves to the first record of the recent past, or to the end. The client's own {@code
   * by_duration} reset stalls for 30 s at a time on a partition that has no such record.
   */
  public static void seekAgo(
      KafkaConsumer<?, ?> consumer, Collection<TopicPartition> partitions, Duration ago) {
    long fromMillis = System.currentTimeMillis() - ago.toMillis();
    // The ends first, so that a record which arrives between the two calls is not passed over.
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
    Map<TopicPartition, OffsetAndTimestamp> found =
        consumer.offsetsForTimes(
            partitions.stream()
                .collect(Collectors.toMap(partition -> partition, partition -> fromMillis)));
    ends.forEach(
        (partition, end) -> {
          OffsetAndTimestamp first = found.get(partition);
          consumer.seek(partition, first == null ? end : first.offset());
        });
  }

  /** Clears the thread's interrupt, with which the consumer could not leave its group. */
  public static void close(KafkaConsumer<?, ?> consumer, Duration patience) {
    Thread.interrupted();
    consumer.close(CloseOptions.timeout(patience));
  }
}
