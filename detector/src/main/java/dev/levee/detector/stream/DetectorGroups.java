package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.common.errors.RetriableException;

/**
 * Looks for detectors that predate heartbeats, in the consumer groups of all services that share
 * the event topic. They would count a heartbeat as malformed, and cannot cope with new partitions.
 */
final class DetectorGroups {
  /** In the client id of each detector that knows heartbeats. */
  static final String MARK = "-heartbeats-v1-";

  /** Listing asks every broker for all its groups, so it is done seldom. */
  private static final long LIST_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final String prefix;
  private final String own;
  private Set<String> groups = Set.of();
  private long listedNanos;

  DetectorGroups(KafkaConfig kafka, String service) {
    prefix = kafka.detectorPrefix();
    own = kafka.detectorId(service);
  }

  /** The groups that have an older member, as far as this user may see them. */
  Set<String> withOlderMembers(Admin admin) throws ExecutionException, InterruptedException {
    if (groups.isEmpty() || System.nanoTime() - listedNanos > LIST_NANOS) {
      groups =
          Stream.concat(
                  Stream.of(own),
                  admin.listGroups().valid().get().stream()
                      .map(GroupListing::groupId)
                      .filter(id -> id.startsWith(prefix)))
              .collect(Collectors.toSet());
      listedNanos = System.nanoTime();
    }
    Set<String> older = new TreeSet<>();
    for (var answer : admin.describeConsumerGroups(groups).describedGroups().entrySet()) {
      try {
        if (answer.getValue().get().members().stream()
            .anyMatch(member -> !member.clientId().contains(MARK))) {
          older.add(answer.getKey());
        }
      } catch (ExecutionException e) {
        // A group that does not exist, or may not be seen, has no known members.
        if (e.getCause() instanceof RetriableException) {
          throw e;
        }
      }
    }
    return older;
  }
}
