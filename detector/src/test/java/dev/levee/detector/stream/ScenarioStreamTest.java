package dev.levee.detector.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.detector.scenario.Watch;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Wait;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ScenarioStreamTest {
  private static final String CLIENT = "203.0.113.7";

  private final TestKafka broker = TestKafka.shared();
  private final KafkaConfig kafka = topics(broker.bootstrap(), "t" + UUID.randomUUID());
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final KafkaProducer<byte[], byte[]> producer =
      new KafkaProducer<>(
          Map.of("bootstrap.servers", broker.bootstrap()),
          new ByteArraySerializer(),
          new ByteArraySerializer());

  /** The instance that gets killed. It also ends with the test's JVM, which holds its input. */
  public static final class Other {
    public static void main(String[] args) throws IOException {
      start(topics(args[0], args[1]), new SimpleMeterRegistry());
      System.in.readAllBytes();
      System.exit(0);
    }
  }

  @AfterEach
  void closeProducer() {
    producer.close();
  }

  @Test
  void findsAttacksAmongJunkAndHonoursLiftsAcrossARestart() {
    long before;
    try (ScenarioStream stream = start(kafka, registry)) {
      Wait.until("consuming", stream::consuming);
      before = System.currentTimeMillis();
      broker.send(
          kafka.eventsTopic(),
          CLIENT,
          "",
          "{",
          "[1]",
          "{\"specversion\":\"1.0\",\"data\":{}}",
          null);
      broker.send(kafka.attacksTopic(), CLIENT, "junk");
      refuse(before, CLIENT, 100);
      Wait.untilAsserted(() -> assertThat(blocked()).containsExactly(CLIENT));
      assertThat(events("malformed")).isEqualTo(5);
      assertThat(registry.get("levee.attacks").tag("scenario", "hammering").counter().count())
          .isEqualTo(1);
      assertThat(registry.get("levee.attacks").tag("scenario", "swarm").counter().count()).isZero();
    }
    AttackRecord lift =
        AttackRecord.Lift.of("shop", Decision.Action.BLOCK, CLIENT, before + 1, "a customer");
    var unused =
        producer.send(
            new ProducerRecord<>(
                kafka.attacksTopic(), AttackFormat.key(lift), AttackFormat.encode(lift)));
    refuse(before, CLIENT, 100);

    try (ScenarioStream stream = start(kafka, registry)) {
      stream.reload(Watch.policy("scenarios: { hammering: { threshold: 7 } }"));
      // Only a detector that has heard the lift blocks the client again this soon.
      Wait.untilAsserted(
          () -> {
            refuse(System.currentTimeMillis(), CLIENT, 7);
            assertThat(blocked()).hasSize(2);
          });
      assertThat(attacks().get(1).timeMillis()).isGreaterThan(lift.timeMillis());
      assertThat(attacks().get(1).evidence()).containsEntry("refusals", 7L);
    }
  }

  @Test
  void killingOneOfTwoInstancesLosesNoCountAndDoublesNoAttack() throws Exception {
    String java = ProcessHandle.current().info().command().orElseThrow();
    Process other =
        new ProcessBuilder(
                java,
                "-XX:TieredStopAtLevel=1",
                "-Xmx256m",
                "-cp",
                System.getProperty("java.class.path"),
                Other.class.getName(),
                broker.bootstrap(),
                kafka.eventsTopic().replace(".events", ""))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    try (ScenarioStream stream = start(kafka, registry)) {
      String group = kafka.eventsTopic() + ".detector.shop";
      Wait.untilAsserted(
          () -> {
            assertThat(broker.topicsOfMembers(group))
                .hasSize(2)
                .allMatch(topics -> topics.contains(kafka.eventsTopic()));
            assertThat(stream.consuming()).isTrue();
          });
      List<String> early = clients("198.18");
      List<String> late = clients("198.19");
      List<String> never = clients("198.20");
      long now = System.currentTimeMillis();
      late.forEach(client -> refuse(now, client, 60));
      early.forEach(client -> refuse(now, client, 100));
      Wait.untilAsserted(() -> assertThat(blocked()).containsExactlyInAnyOrderElementsOf(early));
      assertThat(events("accepted")).as("this instance's share").isBetween(1.0, 39.0);

      never.forEach(client -> refuse(now, client, 99));
      producer.flush();
      other.destroyForcibly().waitFor();
      early.forEach(client -> refuse(now + 1, client, 100));
      late.forEach(client -> refuse(now + 1, client, 40));

      Wait.untilAsserted(() -> assertThat(blocked()).containsAll(late));
      assertThat(blocked())
          .containsExactlyInAnyOrderElementsOf(
              Stream.concat(early.stream(), late.stream()).toList());
      assertThat(attacks())
          .filteredOn(a -> a.action() == Decision.Action.BLOCK)
          .allMatch(a -> a.evidence().get("refusals").equals(100L));
    } finally {
      other.destroyForcibly();
    }
  }

  @Test
  void saysWhatItWaitsForWhileKafkaIsAway() {
    String nowhere = "127.0.0.1:" + Ports.free();
    KafkaConfig away =
        new KafkaConfig(
            nowhere,
            Map.of("request.timeout.ms", "200", "default.api.timeout.ms", "200"),
            "e",
            "a",
            1,
            100);
    try (ScenarioStream stream = start(away, registry)) {
      Wait.untilAsserted(
          () -> assertThat(stream.status()).startsWith("waiting for Kafka at " + nowhere));
      assertThat(stream.kafkaReachable()).isFalse();
      assertThat(registry.get("levee.detector.consuming").gauge().value()).isZero();
    }
  }

  @Test
  void aKafkaThatRefusesATopicIsStillReachable() {
    KafkaConfig colliding = topics(broker.bootstrap(), "t_" + UUID.randomUUID());
    // Kafka allows no two names that differ only in dots and underscores.
    broker.createTopic(colliding.eventsTopic().replace('_', '.'), 1);
    try (ScenarioStream stream = start(colliding, registry)) {
      Wait.untilAsserted(() -> assertThat(stream.status()).contains("could not be created"));
      assertThat(stream.kafkaReachable()).isTrue();
    }
  }

  private static KafkaConfig topics(String bootstrap, String prefix) {
    return new KafkaConfig(bootstrap, Map.of(), prefix + ".events", prefix + ".attacks", 4, 100);
  }

  private static ScenarioStream start(KafkaConfig kafka, MeterRegistry registry) {
    return ScenarioStream.start(kafka, Watch.policy(""), registry, InstantSource.system());
  }

  private static List<String> clients(String prefix) {
    return IntStream.rangeClosed(1, 20).mapToObj(n -> prefix + "." + n + ".1").toList();
  }

  private void refuse(long timeMillis, String client, long count) {
    Event event = Watch.refusals(timeMillis, client, count);
    var unused =
        producer.send(
            new ProducerRecord<>(
                kafka.eventsTopic(), EventFormat.key(event), EventFormat.encode(event)));
  }

  private double events(String outcome) {
    return registry.get("levee.detector.events").tag("outcome", outcome).functionCounter().count();
  }

  private List<AttackRecord.Attack> attacks() {
    return broker.values(kafka.attacksTopic()).stream()
        .map(value -> AttackFormat.decode(value.getBytes(UTF_8)))
        .filter(AttackRecord.Attack.class::isInstance)
        .map(AttackRecord.Attack.class::cast)
        .toList();
  }

  private List<String> blocked() {
    return attacks().stream()
        .filter(attack -> attack.action() == Decision.Action.BLOCK)
        .map(AttackRecord::target)
        .toList();
  }
}
