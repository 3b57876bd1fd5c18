package dev.levee.detector.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.config.KafkaConfig;
import dev.levee.detector.topic.Consumers;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.runtime.kafka.TopicSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.BiConsumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * The clients of one compacted topic of text, for one thread. After any failure, open it again and
 * read it from the start: the topic may be a new one.
 */
final class JournalTopic implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(200);

  /** Polls in a row that may bring nothing while records are known to wait. */
  private static final int MAX_EMPTY_POLLS = 50;

  private static final ConfigEntry COMPACT =
      new ConfigEntry(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
  private static final Map<String, String> PRODUCER =
      Map.of(
          "linger.ms", "0",
          "max.block.ms", "5000",
          "request.timeout.ms", "5000",
          "delivery.timeout.ms", "10000",
          "metric.reporters", "",
          "enable.metrics.push", "false");

  private final ShutdownStack clients;
  private final String name;
  private final Admin admin;
  private final TopicDescription opened;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final KafkaProducer<String, String> producer;

  private JournalTopic(ShutdownStack clients, KafkaConfig kafka, String name)
      throws InterruptedException, ExecutionException {
    this.clients = clients;
    this.name = name;
    admin = KafkaClients.admin(kafka);
    clients.onClose(() -> admin.close(Duration.ZERO));
    opened = describeOrCreate(kafka);
    consumer = Consumers.open(kafka, Map.of());
    clients.onClose(() -> Consumers.close(consumer, Duration.ZERO));
    consumer.assign(
        opened.partitions().stream()
            .map(each -> new TopicPartition(name, each.partition()))
            .toList());
    producer =
        KafkaClients.open(
            kafka,
            PRODUCER,
            settings ->
                new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer()));
    clients.onClose(() -> producer.close(Duration.ZERO));
  }

  /** Creates the topic if it is missing. */
  static JournalTopic open(KafkaConfig kafka, String name)
      throws InterruptedException, ExecutionException {
    ShutdownStack clients = new ShutdownStack();
    try {
      return new JournalTopic(clients, kafka, name);
    } catch (InterruptedException | ExecutionException | RuntimeException e) {
      close(clients);
      throw e;
    }
  }

  /**
   * Makes the topic keep each key's last record for ever, as one that a broker or an operator
   * created may not. Returns false if it is known not to.
   */
  boolean ensureCompacted() throws InterruptedException, ExecutionException {
    ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, name);
    boolean knownToDelete = false;
    try {
      var configs = requireNonNull(admin.describeConfigs(List.of(topic)).all().get().get(topic));
      ConfigEntry policy = configs.get(COMPACT.name());
      knownToDelete = policy != null && !COMPACT.value().equals(policy.value());
      if (knownToDelete) {
        AlterConfigOp change = new AlterConfigOp(COMPACT, AlterConfigOp.OpType.SET);
        admin.incrementalAlterConfigs(Map.of(topic, List.of(change))).all().get();
      }
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof AuthorizationException) {
        return !knownToDelete;
      }
      throw e;
    }
  }

  /** Gives the key and value of each record since the last call. A deleted value is empty. */
  void readToEnd(BiConsumer<String, String> reader)
      throws InterruptedException, ExecutionException {
    TopicDescription now = describe();
    Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
    if (!now.topicId().equals(opened.topicId())
        || now.partitions().size() != ends.size()
        || ends.entrySet().stream()
            .anyMatch(end -> consumer.position(end.getKey()) > end.getValue())) {
      throw new IllegalStateException("it has been replaced, or has lost records");
    }
    int emptyPolls = 0;
    while (ends.entrySet().stream()
        .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
      if (++emptyPolls > MAX_EMPTY_POLLS) {
        throw new TimeoutException("its records do not arrive");
      }
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        emptyPolls = 0;
        if (record.key() != null) {
          reader.accept(
              new String(record.key(), UTF_8),
              record.value() == null ? "" : new String(record.value(), UTF_8));
        }
      }
    }
  }

  /** Returns when Kafka has them all. */
  void write(Map<String, String> records) throws InterruptedException, ExecutionException {
    List<Future<?>> sent = new ArrayList<>();
    for (Map.Entry<String, String> record : records.entrySet()) {
      Future<?> one = producer.send(new ProducerRecord<>(name, record.getKey(), record.getValue()));
      if (one.isDone()) {
        // Without a broker each send waits for seconds and then fails, so stop at the first.
        one.get();
      }
      sent.add(one);
    }
    for (Future<?> one : sent) {
      one.get();
    }
  }

  @Override
  public void close() {
    close(clients);
  }

  /** A client cannot close on a thread that is interrupted. */
  private static void close(ShutdownStack clients) {
    Thread.interrupted();
    clients.close();
  }

  private TopicDescription describeOrCreate(KafkaConfig kafka)
      throws InterruptedException, ExecutionException {
    if (TopicSpec.describe(admin, name) == null) {
      new TopicSpec(name, 1, kafka.topics().replicas(), Map.of(COMPACT.name(), COMPACT.value()))
          .create(admin);
    }
    return describe();
  }

  private TopicDescription describe() throws InterruptedException, ExecutionException {
    return requireNonNull(admin.describeTopics(List.of(name)).allTopicNames().get().get(name));
  }
}
