package dev.levee.detector.topic;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads every partition of a topic, in no consumer group: each instance sees all of it. */
public final class TopicTailer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TopicTailer.class);
  private static final Duration POLL = Duration.ofMillis(200);

  private final KafkaConfig kafka;
  private final String topic;
  private final @Nullable Duration ago;
  private final Map<String, String> settings;
  private final Consumer<byte[]> reader;
  private final Runnable caughtUp;
  private final RetryingThread worker;

  /** Where to go on if the consumer has to be replaced. */
  private final Map<TopicPartition, Long> offsets = new ConcurrentHashMap<>();

  private volatile boolean pastIsRead;
  private volatile boolean failing;
  private volatile boolean reconnectWanted;
  private volatile boolean rewindWanted;
  private volatile boolean stuck;

  private TopicTailer(
      KafkaConfig kafka,
      String topic,
      @Nullable Duration ago,
      Map<String, String> settings,
      Consumer<byte[]> reader,
      Runnable caughtUp) {
    this.kafka = kafka;
    this.topic = topic;
    this.ago = ago;
    this.settings = settings;
    this.reader = reader;
    this.caughtUp = caughtUp;
    worker = new RetryingThread("levee-follow-" + topic, this::follow, this::failed);
    worker.start();
  }

  /**
   * Reads all that the topic holds, then each record as soon as it is committed.
   *
   * @param caughtUp runs once, between the two
   */
  public static TopicTailer fromTheStart(
      KafkaConfig kafka, String topic, Consumer<byte[]> reader, Runnable caughtUp) {
    return new TopicTailer(
        kafka, topic, null, Map.of("fetch.max.wait.ms", "100"), reader, caughtUp);
  }

  /** Reads the recent past, then new records in batches, up to a quarter of a second late. */
  public static TopicTailer fromAgo(
      KafkaConfig kafka, String topic, Duration ago, Consumer<byte[]> reader) {
    return new TopicTailer(
        kafka,
        topic,
        ago,
        Map.of("fetch.min.bytes", "262144", "fetch.max.wait.ms", "250"),
        reader,
        () -> {});
  }

  /** Whether it has read what the topic held at the start, and is still reading. */
  public boolean current() {
    return pastIsRead && !failing && !stuck;
  }

  String topic() {
    return topic;
  }

  /** The offset of the next record to read, or -1 if that is not known yet. */
  long position(TopicPartition partition) {
    return offsets.getOrDefault(partition, -1L);
  }

  /** Goes on with a new consumer. It is not current until that has got further. */
  void reconnect() {
    stuck = true;
    reconnectWanted = true;
  }

  /** Reads a new topic of the same name from its start. */
  void rewind() {
    rewindWanted = true;
    reconnectWanted = true;
  }

  private void follow() throws InterruptedException {
    reconnectWanted = false;
    if (rewindWanted) {
      rewindWanted = false;
      offsets.clear();
    }
    KafkaConsumer<byte[], byte[]> consumer = Consumers.open(kafka, settings);
    try {
      Map<TopicPartition, Long> ends = Map.of();
      while (worker.wanted() && !reconnectWanted) {
        if (!assign(consumer)) {
          Thread.sleep(POLL.toMillis());
          continue;
        }
        if (!pastIsRead && ends.isEmpty()) {
          ends = consumer.endOffsets(consumer.assignment());
        }
        poll(consumer);
        if (!pastIsRead
            && ends.entrySet().stream()
                .allMatch(end -> consumer.position(end.getKey()) >= end.getValue())) {
          caughtUp.run();
          pastIsRead = true;
        }
      }
    } finally {
      Consumers.close(consumer, Duration.ZERO);
    }
  }

  /** Takes on any new partition, and tells whether the topic exists. */
  private boolean assign(KafkaConsumer<byte[], byte[]> consumer) {
    List<PartitionInfo> found = consumer.partitionsFor(topic);
    Set<TopicPartition> held = Set.copyOf(consumer.assignment());
    if (!found.isEmpty() && found.size() != held.size()) {
      List<TopicPartition> all =
          found.stream().map(info -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(all);
      List<TopicPartition> added =
          all.stream().filter(partition -> !held.contains(partition)).toList();
      if (ago != null) {
        Consumers.seekAgo(consumer, added, ago);
      }
      offsets.forEach(
          (partition, offset) -> {
            if (added.contains(partition)) {
              consumer.seek(partition, offset);
            }
          });
    }
    return !found.isEmpty();
  }

  private void poll(KafkaConsumer<byte[], byte[]> consumer) {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    consumer.assignment().forEach(partition -> notePosition(consumer, partition));
    for (ConsumerRecord<byte[], byte[]> record : records) {
      if (record.value() != null) {
        reader.accept(record.value());
      }
    }
    failing = false;
  }

  private void notePosition(KafkaConsumer<byte[], byte[]> consumer, TopicPartition partition) {
    try {
      long position = consumer.position(partition, Duration.ZERO);
      if (!Objects.equals(offsets.put(partition, position), position)) {
        stuck = false;
      }
    } catch (TimeoutException notYetKnown) {
      LOG.trace("no position on {} yet", partition);
    }
  }

  /** The scenarios already say when Kafka is unreachable; this tells of what else is wrong. */
  private void failed(Exception cause) {
    if (!failing && !(cause instanceof TimeoutException)) {
      LOG.warn("cannot read the topic {}: {}", topic, KafkaClients.reason(kafka, cause));
    }
    failing = true;
  }

  @Override
  public void close() {
    worker.close();
  }
}
