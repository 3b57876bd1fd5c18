package dev.levee.cli.demo;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.detector.topic.Consumers;
import dev.levee.runtime.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads the attack topic from its start, as any consumer of the user's would. */
final class AttackTopic implements AutoCloseable {
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final List<AttackRecord> unclaimed = new ArrayList<>();
  private final ReentrantLock lock = new ReentrantLock(true);
  private boolean closed;

  AttackTopic(KafkaConfig kafka) {
    consumer = Consumers.open(kafka, Map.of("fetch.max.wait.ms", "100"));
    consumer.assign(
        consumer.partitionsFor(kafka.attacksTopic()).stream()
            .map(part -> new TopicPartition(part.topic(), part.partition()))
            .toList());
  }

  /** Takes the first record that is wanted, waiting a moment if there is none yet. */
  @Nullable AttackRecord take(Predicate<AttackRecord> wanted) {
    lock.lock();
    try {
      if (closed) {
        throw Failure.of("the demo was stopped");
      }
      if (unclaimed.stream().noneMatch(wanted)) {
        consumer
            .poll(Duration.ofMillis(100))
            .forEach(
                record ->
                    Stream.ofNullable(AttackFormat.decode(record.value())).forEach(unclaimed::add));
      }
      AttackRecord found = unclaimed.stream().filter(wanted).findFirst().orElse(null);
      unclaimed.remove(found);
      return found;
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void close() {
    lock.lock();
    try {
      closed = true;
      consumer.close();
    } finally {
      lock.unlock();
    }
  }
}
