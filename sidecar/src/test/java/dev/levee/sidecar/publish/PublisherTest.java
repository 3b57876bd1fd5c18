package dev.levee.sidecar.publish;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.EventFormat;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PublisherTest {
  private static final String TOPIC = "levee.events";

  private final Vertx vertx = Vertx.vertx();
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final LogCapture log = new LogCapture();

  @AfterEach
  void stop() {
    vertx.close().await();
    log.close();
  }

  @Test
  void eventsOutliveABrokerThatIsLateAndThenRestarts() {
    int port = Ports.free();
    Publisher publisher = start("127.0.0.1:" + port, Map.of());
    IntStream.range(0, 250)
        .forEach(i -> publisher.accept(EventAggregatorTest.refusal("203.0.113." + i, "/")));
    assertThat(count("dropped")).isEqualTo(150);
    Wait.until("the outage shows", this::degraded);

    try (TestKafka kafka = TestKafka.start(port)) {
      kafka.createTopic(TOPIC, 1);
      Wait.until("the queue is sent", () -> count("sent") == 100 && !degraded());
      assertThat(kafka.records(TOPIC).get(0).key()).isEqualTo("203.0.113.150");

      kafka.stop();
      Wait.until("the outage shows with no traffic", this::degraded);
      publisher.accept(EventAggregatorTest.refusal("198.51.100.1", "/"));
      kafka.restart();
      Wait.until("events flow again", () -> count("sent") == 101 && !degraded());

      IntStream.range(0, 40)
          .forEach(i -> publisher.accept(EventAggregatorTest.refusal("198.51.100.2", "/")));
      publisher.close();
      assertThat(
              kafka.records(TOPIC).stream()
                  .filter(record -> record.key().equals("198.51.100.2"))
                  .mapToLong(
                      record -> EventFormat.decode(record.value().getBytes(UTF_8)).event().count())
                  .sum())
          .isEqualTo(40);
    }
    assertThat(log.containing("is unreachable")).hasSize(2);
    assertThat(log.containing("is back")).hasSize(2);
  }

  @Test
  void aBrokerThatCreatesTopicsByItselfDoesNotChooseTheLayout() throws Exception {
    try (TestKafka kafka = TestKafka.start(Map.of("auto.create.topics.enable", "true"), Map.of());
        Admin admin = Admin.create(Map.of("bootstrap.servers", kafka.bootstrap()));
        Publisher publisher =
            new Publisher(vertx, KafkaConfig.of(kafka.bootstrap()), new EventCounts(registry))) {
      publisher.start();
      publisher.accept(EventAggregatorTest.refusal("203.0.113.1", "/"));
      Wait.until("the event is sent", () -> count("sent") == 1);

      assertThat(admin.describeTopics(List.of(TOPIC)).allTopicNames().get().get(TOPIC).partitions())
          .hasSize(6);
    }
  }

  @Test
  void aNameThatDoesNotResolveIsAnOutage() {
    // Malformed as well as reserved, so the resolver refuses it without asking any server.
    try (Publisher publisher = start("kafka..invalid:9092", Map.of())) {
      Wait.until("the outage shows", this::degraded);
      IntStream.range(0, 101)
          .forEach(i -> publisher.accept(EventAggregatorTest.refusal("203.0.113." + i, "/")));
      assertThat(count("dropped")).isEqualTo(1);
    }
    assertThat(log.containing("100 events were not sent")).hasSize(1);
  }

  @Test
  void aBrokenJaasLineIsNotQuoted() {
    try (Publisher unused =
        start(
            "127.0.0.1:" + Ports.free(),
            Map.of(
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                "org.apache.kafka.common.security.plain.PlainLoginModule required password=open sesame;"))) {
      Wait.until("the outage shows", this::degraded);
    }
    assertThat(log.text()).contains("***").doesNotContain("sesame");
  }

  @Test
  void tlsAndSaslGoByClientProperties(@TempDir Path folder) {
    String store = folder.resolve("broker.p12").toString();
    Tools.Result made =
        Tools.run(
            Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=broker",
            "-ext",
            "san=ip:127.0.0.1",
            "-keystore",
            store,
            "-storepass",
            "changeit");
    assertThat(made.status()).as(made.output()).isZero();
    String plain = "org.apache.kafka.common.security.plain.PlainLoginModule required ";
    Function<String, Map<String, String>> client =
        password ->
            Map.of(
                "security.protocol",
                "SASL_SSL",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                plain + "username=\"levee\" password=\"" + password + "\";",
                "ssl.truststore.location",
                store,
                "ssl.truststore.password",
                "changeit");
    Map<String, String> broker =
        Map.of(
            "listener.security.protocol.map",
            "CLIENT:SASL_SSL,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT",
            "sasl.enabled.mechanisms",
            "PLAIN",
            "listener.name.client.plain.sasl.jaas.config",
            plain + "user_levee=\"right-word\";",
            "ssl.keystore.location",
            store,
            "ssl.keystore.password",
            "changeit");

    try (TestKafka kafka = TestKafka.start(broker, client.apply("right-word"))) {
      kafka.createTopic(TOPIC, 1);
      try (Publisher refused = start(kafka.bootstrap(), client.apply("wrong-word"))) {
        refused.accept(EventAggregatorTest.refusal("203.0.113.1", "/"));
        Wait.until("the outage shows", this::degraded);
      }
      try (Publisher admitted = start(kafka.bootstrap(), client.apply("right-word"))) {
        admitted.accept(EventAggregatorTest.refusal("203.0.113.2", "/"));
        Wait.until("the event is sent", () -> count("sent") == 1);
      }
      assertThat(kafka.records(TOPIC))
          .extracting(record -> record.key())
          .containsExactly("203.0.113.2");
    }
    assertThat(log.text()).contains("Authentication failed").doesNotContain("wrong-word");
  }

  private Publisher start(String bootstrap, Map<String, String> properties) {
    Publisher publisher =
        new Publisher(
            vertx,
            new KafkaConfig(bootstrap, properties, TOPIC, "levee.attacks", 1, 100),
            new EventCounts(registry));
    publisher.start();
    return publisher;
  }

  private double count(String what) {
    return registry.get("levee.events." + what).counter().count();
  }

  private boolean degraded() {
    return registry.get("levee.kafka.degraded").gauge().value() == 1;
  }
}
