package dev.levee.detector.stream;

import dev.levee.core.units.Units;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Tells when a topology has stopped working though Kafka answers. It goes by the offsets that the
 * brokers hold, not by what Kafka Streams says of itself. Heartbeats keep records coming, so a
 * stall shows without any traffic.
 */
final class StallDetector {
  /** Longer than a killed instance's open transaction holds up the readers of its partitions. */
  static final long PATIENCE_MILLIS = 30 * Units.SECOND;

  /** For joining the group, which waits for every other member. */
  static final long JOIN_PATIENCE_MILLIS = 90 * Units.SECOND;

  /** Each transaction ends with a marker that takes an offset, and that no commit need cover. */
  private static final long MARKERS = 2;

  /** A partition's committed offset, which is -1 if there is none, and its end. */
  record Offsets(long committed, long end) {}

  private final Map<TopicPartition, Offsets> atLastCommit = new HashMap<>();
  private final Map<TopicPartition, Long> waitingSinceMillis = new HashMap<>();
  private long activeMillis;
  private long restored;

  StallDetector(long nowMillis) {
    activeMillis = nowMillis;
  }

  /** For a topology that runs, and holds these partitions. Gives what is wrong, or null. */
  @Nullable String whileRunning(Map<TopicPartition, Offsets> held, long nowMillis) {
    activeMillis = nowMillis;
    atLastCommit.keySet().retainAll(held.keySet());
    waitingSinceMillis.keySet().retainAll(held.keySet());
    for (var entry : held.entrySet()) {
      TopicPartition partition = entry.getKey();
      Offsets now = entry.getValue();
      Offsets before = atLastCommit.get(partition);
      if (before == null || before.committed != now.committed) {
        atLastCommit.put(partition, now);
        waitingSinceMillis.remove(partition);
      } else if (Math.abs(now.end - before.end) > MARKERS
          && nowMillis - waitingSinceMillis.computeIfAbsent(partition, unused -> nowMillis)
              >= PATIENCE_MILLIS) {
        return "records have waited on " + partition + " for " + Units.duration(PATIENCE_MILLIS);
      }
    }
    return null;
  }

  /**
   * For a topology that is starting, rebalancing or shutting down. Gives what is wrong, or null.
   *
   * @param restoredRecords how many records of state it has loaded so far, which may take long
   */
  @Nullable String whileNotRunning(long restoredRecords, long nowMillis) {
    if (restoredRecords != restored) {
      restored = restoredRecords;
      activeMillis = nowMillis;
      waitingSinceMillis.clear();
    }
    return nowMillis - activeMillis >= JOIN_PATIENCE_MILLIS
        ? "it has neither run nor loaded any counts for " + Units.duration(JOIN_PATIENCE_MILLIS)
        : null;
  }
}
