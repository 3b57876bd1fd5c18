package dev.levee.detector.stream;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Warns of topics that work today, but would lose decisions or stop detection when a broker fails.
 */
final class TopicAudit {
  private static final Logger LOG = LoggerFactory.getLogger(TopicAudit.class);

  /** Events must outlast a detector's restart or outage. */
  private static final long MIN_EVENT_RETENTION_MILLIS = Units.HOUR;

  /** Room for about 100,000 attacks, the default of {@code memory.max_decisions}. */
  private static final long MIN_ATTACK_BYTES = 64 << 20;

  private final KafkaConfig kafka;
  private final Pattern ownTopic;
  private volatile Set<String> problems = Set.of();
  private volatile boolean attacksDenied;
  private boolean saidDenied;

  TopicAudit(KafkaConfig kafka, String service) {
    this.kafka = kafka;
    ownTopic =
        Pattern.compile(
            Pattern.quote(kafka.detectorId(service)) + "-[a-z]+-v\\d+(-changelog|-repartition)?");
  }

  int problemCount() {
    return problems.size();
  }

  /** Whether the last run found that this user may not write to the attack topic. */
  boolean attacksDenied() {
    return attacksDenied;
  }

  /**
   * Logs each problem that is new.
   *
   * @param known problems that were found elsewhere
   */
  void run(Admin admin, List<String> known) throws ExecutionException, InterruptedException {
    List<String> names = new ArrayList<>(List.of(kafka.eventsTopic(), kafka.attacksTopic()));
    admin.listTopics().names().get().stream()
        .filter(ownTopic.asMatchPredicate())
        .forEach(names::add);
    int brokers = admin.describeCluster().nodes().get().size();
    var withRights = new DescribeTopicsOptions().includeAuthorizedOperations(true);

    Set<String> found = new TreeSet<>(known);
    for (TopicDescription topic :
        admin.describeTopics(names, withRights).allTopicNames().get().values()) {
      found.addAll(ofLayout(topic, brokers));
      if (topic.name().equals(kafka.attacksTopic())) {
        attacksDenied = deniesWrite(topic);
      }
    }
    // Heartbeats do not pass through the attack topic, so only the first attack would show this.
    if (attacksDenied) {
      found.add(
          "this user may not write attacks to '" + kafka.attacksTopic() + "'; allow Write on it");
    }
    found.addAll(ofSettings(kafka.eventsTopic(), settings(admin, kafka.eventsTopic())));
    found.addAll(ofSettings(kafka.attacksTopic(), settings(admin, kafka.attacksTopic())));

    found.stream()
        .filter(problem -> !problems.contains(problem))
        .forEach(problem -> LOG.warn("Kafka needs attention: {}", problem));
    if (found.isEmpty() && !problems.isEmpty()) {
      LOG.info("Kafka's topics are in order again");
    }
    problems = found;
  }

  private static boolean deniesWrite(TopicDescription topic) {
    Set<AclOperation> rights = topic.authorizedOperations();
    return rights != null && !rights.isEmpty() && !rights.contains(AclOperation.WRITE);
  }

  List<String> ofLayout(TopicDescription topic, int brokers) {
    List<String> found = new ArrayList<>();
    int wanted = Math.min(kafka.topics().replicas(), brokers);
    int replicas =
        topic.partitions().stream().mapToInt(each -> each.replicas().size()).min().orElse(wanted);
    if (replicas < wanted) {
      found.add(
          "the topic '%s' has %s of %s replicas; add some with kafka-reassign-partitions, or lower kafka.replicas"
              .formatted(topic.name(), replicas, wanted));
    }
    if (topic.partitions().stream()
        .anyMatch(each -> each.leader() == null || each.leader().isEmpty())) {
      found.add("a partition of the topic '" + topic.name() + "' has no leader; start its brokers");
    }
    return found;
  }

  List<String> ofSettings(String name, Map<String, String> settings) {
    List<String> found = new ArrayList<>();
    boolean attacks = name.equals(kafka.attacksTopic());
    long wantedMillis =
        attacks ? kafka.topics().attacksRetentionMillis() : MIN_EVENT_RETENTION_MILLIS;
    long millis = Long.parseLong(settings.getOrDefault("retention.ms", "-1"));
    if (millis >= 0 && millis < wantedMillis) {
      found.add(
          "the topic '%s' has a retention of only %s, so %s; set its retention.ms to %s%s"
              .formatted(
                  name,
                  Units.duration(millis),
                  attacks
                      ? "older decisions cannot be restored"
                      : "a detector that is down for longer misses events",
                  wantedMillis,
                  attacks ? ", or lower kafka.attacks_retention" : " or more"));
    }
    long bytes = Long.parseLong(settings.getOrDefault("retention.bytes", "-1"));
    if (attacks && bytes >= 0 && bytes < MIN_ATTACK_BYTES) {
      found.add(
          "the topic '%s' has a retention of only %s bytes, so older decisions cannot be restored; set its retention.bytes to -1"
              .formatted(name, bytes));
    }
    if (settings.getOrDefault("cleanup.policy", "").contains("compact")) {
      found.add(
          "the topic '%s' is compacted, which drops all but the last record about each client; set its cleanup.policy to delete"
              .formatted(name));
    }
    return found;
  }

  private Map<String, String> settings(Admin admin, String name)
      throws ExecutionException, InterruptedException {
    ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, name);
    try {
      return requireNonNull(admin.describeConfigs(List.of(topic)).all().get().get(topic))
          .entries()
          .stream()
          .filter(entry -> entry.value() != null)
          .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value));
    } catch (ExecutionException e) {
      if (!(e.getCause() instanceof AuthorizationException)) {
        throw e;
      }
      if (!saidDenied) {
        saidDenied = true;
        LOG.warn(
            "The retention of '{}' cannot be checked; allow DescribeConfigs on both public topics",
            name);
      }
      return Map.of();
    }
  }
}
