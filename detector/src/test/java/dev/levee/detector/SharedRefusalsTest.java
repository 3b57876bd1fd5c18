package dev.levee.detector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.event.Event;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Wait;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Detectors divide the events among them, and each still answers for all. */
class SharedRefusalsTest {
  private static final int CLIENTS = 40;
  private static final int REFUSALS_EACH = 50;

  /** Counts what every consumer of a detector receives. Its producers load this class too. */
  public static final class Received
      implements ConsumerInterceptor<byte[], byte[]>, ProducerInterceptor<byte[], byte[]> {
    static final Map<String, Integer> BY_TOPIC = new ConcurrentHashMap<>();

    @Override
    public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
      records.forEach(record -> BY_TOPIC.merge(record.topic(), 1, Integer::sum));
      return records;
    }

    @Override
    public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
      return record;
    }

    @Override
    public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
  }

  @Test
  void twoDetectorsReadEachEventOnceAndBothListAllClientsAlsoAfterATakeover() {
    try (Rig rig = new Rig("", "");
        Detector second = Detector.start(counting(rig))) {
      Map<String, Long> refusals = new HashMap<>();
      try (Detector first = Detector.start(counting(rig))) {
        awaitAPartitionEach(rig, first, second);
        List<Event> events = new ArrayList<>();
        for (int n = 0; n < CLIENTS; n++) {
          String client = "198.18." + n + ".1";
          refusals.put(client, (long) REFUSALS_EACH);
          for (int i = 0; i < REFUSALS_EACH; i++) {
            events.add(rig.refusals(client, "/search", 1));
          }
          Event.Detail challenge =
              new Event.Challenge(Event.ChallengeStep.CHALLENGED, "bots", null);
          events.add(rig.event(client, null, "/", challenge, 3));
        }
        rig.publish(events);

        for (Detector detector : List.of(first, second)) {
          Wait.untilAsserted(
              () -> {
                assertThat(listed(detector)).isEqualTo(refusals);
                assertThat(challenged(detector)).isEqualTo(3 * CLIENTS);
              });
          assertThat(Rig.anonymous(detector).metric("levee_detector_events_total", "accepted"))
              .as("this detector's share")
              .isStrictlyBetween(0.0, (double) events.size());
        }
        assertThat(Received.BY_TOPIC).containsEntry(rig.events, events.size());
      }

      rig.publish(refusals.keySet().stream().map(client -> rig.refusals(client, "/", 1)).toList());
      refusals.replaceAll((client, count) -> count + 1);
      Wait.untilAsserted(() -> assertThat(listed(second)).isEqualTo(refusals));
    }
  }

  /** The long session and transaction timeouts keep a slow machine from causing a rebalance. */
  private static Config counting(Rig rig) {
    String properties =
        "properties: {interceptor.classes: '%s', session.timeout.ms: 30000, transaction.timeout.ms: 30000}"
            .formatted(Received.class.getName());
    return ConfigReader.parse(
        rig.yaml("", "").replace("partitions: 2", "partitions: 2, " + properties));
  }

  private static void awaitAPartitionEach(Rig rig, Detector first, Detector second) {
    String group = rig.events + ".detector." + rig.service;
    Wait.untilAsserted(
        () -> {
          assertThat(TestKafka.shared().topicsOfMembers(group))
              .hasSize(2)
              .allMatch(topics -> topics.contains(rig.events));
          assertThat(first.ready() && second.ready()).isTrue();
        });
  }

  private static Map<String, Long> listed(Detector detector) {
    return Rig.objects(Rig.call(detector, "GET", "/clients?limit=1000", ""), "clients").stream()
        .collect(
            Collectors.toMap(each -> each.getString("client"), each -> each.getLong("refusals")));
  }

  private static long challenged(Detector detector) {
    return Rig.call(detector, "GET", "/status", "")
        .getJsonObject("challenges")
        .getLong("challenged");
  }
}
