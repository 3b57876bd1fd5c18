package dev.levee.detector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.EventFormat;
import dev.levee.detector.topic.Consumers;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.runtime.kafka.TopicSpec;
import dev.levee.store.SharedStore;
import dev.levee.store.pod.HeartbeatRequest;
import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.junit.jupiter.api.Test;

/** Topics are wrong from the start, or change under a running detector. */
class TopicFaultsTest {
  @Test
  void topicsThatABrokerMadeAreGrownAndReportedAndCanGrowAgain() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (LogCapture log = new LogCapture();
        Rig rig = new Rig("", "");
        Admin admin = Admin.create(Map.of("bootstrap.servers", kafka.bootstrap()))) {
      kafka.createTopic(rig.events, 1);
      kafka.createTopic(rig.attacks, 1);
      Detector detector = rig.startReady();
      assertThat(TopicSpec.describe(admin, rig.events).partitions()).hasSize(2);
      Wait.until(
          "the audit", () -> Rig.anonymous(detector).metric("levee_kafka_topic_problems") == 1);
      assertThat(log.containing("'" + rig.attacks + "' has a retention of only 7d")).hasSize(1);

      admin.createPartitions(Map.of(rig.events, NewPartitions.increaseTo(5))).all().get();
      List<String> clients = addresses("198.18", 20);
      hammer(rig, kafka, clients);

      assertThat(kafka.records(rig.events))
          .extracting(record -> record.partition())
          .contains(2, 3, 4);
      SharedStore pod = rig.pod();
      Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsAll(clients));
    }
  }

  @Test
  void detectionGoesOnAfterTheBrokerComesBackWithAnEmptyDisk() {
    int port = Ports.free();
    try (LogCapture log = new LogCapture();
        Rig rig = new Rig(TestRedis.shared(), "127.0.0.1:" + port, "", "")) {
      SharedStore pod = rig.pod();
      try (TestKafka first = TestKafka.start(port)) {
        rig.startReady();
        List<String> early = addresses("198.18", 2);
        hammer(rig, first, early);
        Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsAll(early));
      }
      try (TestKafka second = TestKafka.start(port)) {
        Wait.until("the topic is made again", () -> second.hasTopic(rig.events));
        List<String> late = addresses("198.19", 10);
        hammer(rig, second, late);

        Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsAll(late));
        assertThat(log.containing("Kafka has lost")).isNotEmpty();
        rig.close();
      }
    }
  }

  @Test
  void heartbeatsPauseWhileAnOlderDetectorOfAnyServiceReadsTheTopic() {
    TestKafka kafka = TestKafka.shared();
    try (Rig rig = new Rig("", "")) {
      kafka.createTopic(rig.events, 2);
      PodRegistry pods = rig.pod().pods();
      PodInfo sidecar = new PodInfo("sidecar", "a:8080", "1", "digest", 0L);
      Supplier<HeartbeatRequest> request =
          () -> Futures.join(pods.checkIn(sidecar, HeartbeatRequest.NONE)).request();
      try (var older =
          Consumers.open(rig.config.kafka(), Map.of("group.id", rig.events + ".detector.blog"))) {
        older.subscribe(List.of(rig.events));
        Wait.until(
            "it has joined",
            () -> older.poll(Duration.ofMillis(50)).isEmpty() && !older.assignment().isEmpty());
        assertThat(request.get()).isEqualTo(HeartbeatRequest.NONE);

        rig.start();
        Wait.until("the detector speaks", () -> request.get() != HeartbeatRequest.NONE);
        assertThat(request.get()).isEqualTo(HeartbeatRequest.PAUSE);
      }
      Wait.until("heartbeats are wanted", () -> request.get() == HeartbeatRequest.SEND);
    }
  }

  private static List<String> addresses(String prefix, int count) {
    return IntStream.rangeClosed(1, count).mapToObj(n -> prefix + "." + n + ".1").toList();
  }

  private static void hammer(Rig rig, TestKafka kafka, List<String> clients) {
    for (String client : clients) {
      kafka.send(
          rig.events,
          client,
          new String(EventFormat.encode(rig.refusals(client, "/search", 100)), UTF_8));
    }
  }
}
