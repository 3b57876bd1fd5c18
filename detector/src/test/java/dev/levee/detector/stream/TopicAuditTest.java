package dev.levee.detector.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.KafkaConfig;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartitionInfo;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopicAuditTest {
  private final TopicAudit audit = new TopicAudit(KafkaConfig.of("kafka:9092"), "shop");

  @ParameterizedTest
  @CsvSource({"1, 1, ''", "1, 2, 1 of 2 replicas", "2, 5, 2 of 3 replicas", "3, 5, ''"})
  void replicasAreHeldAgainstWhatTheClusterCanGive(int replicas, int brokers, String expected) {
    List<Node> nodes =
        IntStream.range(0, replicas).mapToObj(id -> new Node(id, "kafka", 9092)).toList();
    TopicDescription topic =
        new TopicDescription(
            "levee.attacks", false, List.of(new TopicPartitionInfo(0, nodes.get(0), nodes, nodes)));

    expect(audit.ofLayout(topic, brokers), expected);
  }

  @ParameterizedTest
  @CsvSource({
    "levee.attacks, retention.ms, 604800000, only 7d",
    "levee.attacks, retention.ms, 7776000000, ''",
    "levee.attacks, retention.ms, -1, ''",
    "levee.attacks, retention.bytes, 1048576, only 1048576 bytes",
    "levee.attacks, cleanup.policy, 'compact,delete', is compacted",
    "levee.events, retention.ms, 60000, only 1m",
    "levee.events, retention.ms, 3600000, ''"
  })
  void settingsThatLoseRecordsAreNamed(String topic, String key, String value, String expected) {
    expect(audit.ofSettings(topic, Map.of(key, value)), expected);
  }

  private static void expect(List<String> problems, String expected) {
    if (expected.isEmpty()) {
      assertThat(problems).isEmpty();
    } else {
      assertThat(problems).singleElement().asString().contains(expected);
    }
  }
}
