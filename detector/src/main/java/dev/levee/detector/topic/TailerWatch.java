package dev.levee.detector.topic;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.runtime.kafka.TopicSpec;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.AuthorizationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts a tailer again when its topic has been replaced, or holds records that it does not get. A
 * consumer reports neither: in a new topic it goes on from its old offset, and misses all before.
 */
public final class TailerWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TailerWatch.class);
  private static final long CHECK_MILLIS = 2000;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(20);

  /** A position with records after it, and since when that has been so. */
  private record Behind(long position, long sinceNanos) {}

  private final KafkaConfig kafka;
  private final List<TopicTailer> tailers;
  private final Map<String, Uuid> ids = new HashMap<>();
  private final Map<TopicPartition, Behind> behind = new HashMap<>();
  private final RetryingThread worker;

  public TailerWatch(KafkaConfig kafka, List<TopicTailer> tailers) {
    this.kafka = kafka;
    this.tailers = tailers;
    // The scenarios say when Kafka is unreachable. No tailer is to blame for that time.
    worker = new RetryingThread("levee-tailer-watch", this::watch, failure -> behind.clear());
    worker.start();
  }

  private void watch() throws InterruptedException, ExecutionException {
    Thread.sleep(CHECK_MILLIS);
    Admin admin = KafkaClients.admin(kafka);
    try {
      while (worker.wanted()) {
        for (TopicTailer tailer : tailers) {
          check(admin, tailer);
        }
        Thread.sleep(CHECK_MILLIS);
      }
    } finally {
      admin.close(Duration.ZERO);
    }
  }

  private void check(Admin admin, TopicTailer tailer)
      throws InterruptedException, ExecutionException {
    try {
      TopicDescription topic = TopicSpec.describe(admin, tailer.topic());
      if (topic == null) {
        return;
      }
      Uuid before = ids.put(topic.name(), topic.topicId());
      if (before != null && !before.equals(topic.topicId())) {
        tailer.rewind();
      } else if (isStuck(admin, tailer, topic)) {
        LOG.warn("The records of {} do not arrive; connecting again", topic.name());
        tailer.reconnect();
      }
    } catch (ExecutionException e) {
      // The tailer says so itself if it may not read its topic.
      if (!(e.getCause() instanceof AuthorizationException)) {
        throw e;
      }
    }
  }

  private boolean isStuck(Admin admin, TopicTailer tailer, TopicDescription topic)
      throws InterruptedException, ExecutionException {
    Map<TopicPartition, OffsetSpec> latest =
        topic.partitions().stream()
            .filter(each -> each.leader() != null && !each.leader().isEmpty())
            .collect(
                Collectors.toMap(
                    each -> new TopicPartition(topic.name(), each.partition()),
                    each -> OffsetSpec.latest()));
    var ends =
        admin
            .listOffsets(latest, new ListOffsetsOptions(IsolationLevel.READ_COMMITTED))
            .all()
            .get();
    long nowNanos = System.nanoTime();
    boolean stuck = false;
    for (var end : ends.entrySet()) {
      long position = tailer.position(end.getKey());
      Behind before = behind.get(end.getKey());
      if (position >= end.getValue().offset()) {
        behind.remove(end.getKey());
      } else if (before == null || before.position != position) {
        behind.put(end.getKey(), new Behind(position, nowNanos));
      } else if (nowNanos - before.sinceNanos > PATIENCE_NANOS) {
        behind.remove(end.getKey());
        stuck = true;
      }
    }
    return stuck;
  }

  @Override
  public void close() {
    worker.close();
  }
}
