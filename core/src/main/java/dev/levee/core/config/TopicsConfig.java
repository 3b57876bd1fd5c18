package dev.levee.core.config;

import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;

/**
 * What Levee asks of its Kafka topics.
 *
 * @param partitions of the event topic
 * @param replicas of each topic, or as many as there are brokers
 * @param attacksRetentionMillis how far back decisions can be restored from the attack topic
 */
public record TopicsConfig(int partitions, int replicas, long attacksRetentionMillis) {

  public static final TopicsConfig DEFAULT = new TopicsConfig(6, 3, 90 * Units.DAY);

  static TopicsConfig read(Section kafka) {
    return new TopicsConfig(
        kafka.get("partitions", value -> value.integer(1, 1000), DEFAULT.partitions),
        kafka.get("replicas", value -> value.integer(1, 9), DEFAULT.replicas),
        kafka.get(
            "attacks_retention", TopicsConfig::readRetention, DEFAULT.attacksRetentionMillis));
  }

  /**
   * How many partitions an existing event topic should have. Partitions cannot be taken away again,
   * so the default overrules only the single one that a broker gives to a topic by itself.
   */
  public int partitionsFor(int existing) {
    return existing > 1 && partitions == DEFAULT.partitions
        ? existing
        : Math.max(existing, partitions);
  }

  TopicsConfig withPartitions(int count) {
    return new TopicsConfig(count, replicas, attacksRetentionMillis);
  }

  private static long readRetention(Node node) {
    long millis = node.millis();
    if (millis < Units.HOUR) {
      throw node.mistake(
          "decisions are restored from the attack topic, so keep it for at least 1h");
    }
    return millis;
  }
}
