package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import java.util.HashMap;
import java.util.Map;

/** The Kafka Streams settings. The user's {@code kafka.properties} are laid over them. */
final class StreamSettings {
  private StreamSettings() {}

  static Map<String, String> of(KafkaConfig kafka, String service, int replicas) {
    Map<String, String> own = new HashMap<>();
    own.put("application.id", kafka.detectorId(service));
    own.put("replication.factor", Integer.toString(replicas));
    // Counts, offsets and attacks commit together. At least once, a takeover would count some
    // events twice, and could block a client that never reached a threshold.
    own.put("processing.guarantee", "exactly_once_v2");
    // An attack waits for two commits and three fetches, so each of them is short.
    own.put("commit.interval.ms", "50");
    own.put("poll.ms", "25");
    own.put("fetch.max.wait.ms", "50");
    own.put("retry.backoff.ms", "20");
    own.put("max.task.idle.ms", "-1");
    // Lingering delays no attack: readers wait for the commit, which sends all that is left.
    own.put("linger.ms", "20");
    own.put("batch.size", "131072");
    // The least that brokers allow by default. A dead instance's partitions wait this long.
    own.put("session.timeout.ms", "6000");
    own.put("heartbeat.interval.ms", "1000");
    own.put("probing.rebalance.interval.ms", "60000");
    // The steps go by the time inside each event; a record's own timestamp may be anything.
    own.put(
        "default.timestamp.extractor",
        "org.apache.kafka.streams.processor.WallclockTimestampExtractor");
    own.put("enable.metrics.push", "false");
    return own;
  }
}
