package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.StateRestoreListener;
import org.jspecify.annotations.Nullable;

/** One run of the topology, from its start until it fails, stalls or is stopped. */
final class RunningTopology {
  private final KafkaStreams streams;
  private final String group;
  private final String attacksTopic;
  private final AtomicLong restored = new AtomicLong();
  private StallDetector stalls = new StallDetector(monotonicMillis());

  /**
   * @param replicas of the topics that Kafka Streams creates
   * @param failed is told why the topology is about to shut down
   */
  RunningTopology(
      KafkaConfig kafka,
      String service,
      Topology topology,
      int replicas,
      Consumer<Throwable> failed) {
    group = kafka.detectorId(service);
    attacksTopic = kafka.attacksTopic();
    streams =
        KafkaClients.open(
            kafka,
            StreamSettings.of(kafka, service, replicas),
            properties -> {
              Object name = properties.getOrDefault("client.id", "levee-detector");
              properties.put("client.id", name + DetectorGroups.MARK + UUID.randomUUID());
              return new KafkaStreams(topology, new StreamsConfig(properties));
            });
    streams.setUncaughtExceptionHandler(
        failure -> {
          failed.accept(failure);
          return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
    streams.setGlobalStateRestoreListener(new RestoreCounter(restored));
  }

  void start() {
    streams.start();
  }

  boolean running() {
    return streams.state() == KafkaStreams.State.RUNNING;
  }

  boolean ended() {
    return streams.state().hasCompletedShutdown();
  }

  double lagRecords() {
    return streams.metrics().values().stream()
        .filter(metric -> metric.metricName().name().equals("records-lag"))
        .mapToDouble(metric -> metric.metricValue() instanceof Double lag && !lag.isNaN() ? lag : 0)
        .sum();
  }

  /** Gives how it has stalled, or null. */
  @Nullable String stall(Admin admin) throws ExecutionException, InterruptedException {
    return running()
        ? stalls.whileRunning(offsets(admin), monotonicMillis())
        : stalls.whileNotRunning(restored.get(), monotonicMillis());
  }

  /** Time without Kafka is no stall. */
  void excuseOutage() {
    stalls = new StallDetector(monotonicMillis());
  }

  /** Commits, and hands the partitions to the other instances at once. */
  void stop(Duration patience) {
    streams.close(
        CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP)
            .withTimeout(patience));
  }

  private Map<TopicPartition, StallDetector.Offsets> offsets(Admin admin)
      throws ExecutionException, InterruptedException {
    Map<TopicPartition, OffsetSpec> held =
        streams.metadataForLocalThreads().stream()
            .flatMap(thread -> thread.activeTasks().stream())
            .flatMap(task -> task.topicPartitions().stream())
            // Aborted attacks take any number of offsets there, and are never read.
            .filter(partition -> !partition.topic().equals(attacksTopic))
            .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest()));
    var committed = admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata().get();
    Map<TopicPartition, StallDetector.Offsets> offsets = new HashMap<>();
    admin
        .listOffsets(held)
        .all()
        .get()
        .forEach(
            (partition, end) -> {
              OffsetAndMetadata last = committed.get(partition);
              offsets.put(
                  partition,
                  new StallDetector.Offsets(last == null ? -1 : last.offset(), end.offset()));
            });
    return offsets;
  }

  private static long monotonicMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  private record RestoreCounter(AtomicLong records) implements StateRestoreListener {
    @Override
    public void onRestoreStart(TopicPartition partition, String store, long from, long to) {}

    @Override
    public void onBatchRestored(TopicPartition partition, String store, long end, long count) {
      records.addAndGet(count);
    }

    @Override
    public void onRestoreEnd(TopicPartition partition, String store, long total) {}
  }
}
