package dev.levee.cli.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestData;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import io.cloudevents.CloudEvent;
import io.cloudevents.kafka.CloudEventDeserializer;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginCallbackHandler;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * The packaged sidecar and detector on a broker with OAuth and the documented ACLs. Their login
 * class comes from an added jar.
 */
class SecuredKafkaIT {
  private static final String CONFIG =
      """
      service: shop
      upstream: %1$s
      listen: 127.0.0.1:%2$s
      admin_listen: 127.0.0.1:%3$s
      redis: { url: "%4$s", timeout: 5s }
      clients: { trusted_proxies: [127.0.0.1], hash_secret: a-hash-secret-of-thirty-two-chars }
      limits: [1/1h per ip]
      detector: { listen: "127.0.0.1:%5$s", token: a-token-of-some-length, webhook: "%1$s/hook" }
      kafka:
        bootstrap: "%6$s"
        partitions: 2
        properties:
          security.protocol: SASL_PLAINTEXT
          sasl.mechanism: OAUTHBEARER
          sasl.jaas.config: org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required;
          sasl.login.callback.handler.class: '%7$s'
          sasl.oauthbearer.token.endpoint.url: %8$s
          sasl.oauthbearer.client.credentials.client.id: ${KAFKA_USER}
          sasl.oauthbearer.client.credentials.client.secret: ${KAFKA_USER}-s3cret
          repartition.purge.interval.ms: 500
      """;

  /** Stands for a cloud's login class, which is not in Levee's package. */
  public static final class AddedLogin extends OAuthBearerLoginCallbackHandler {}

  @TempDir Path folder;

  @Test
  @Timeout(300)
  void theWholeLoopRunsOnTheDocumentedRights() throws Exception {
    Caller client = Caller.of(Ports.free());
    Caller sidecarAdmin = Caller.of(Ports.free());
    Caller api = Caller.of(Ports.free()).with("Authorization", "Bearer a-token-of-some-length");
    Path sidecarHome = copy(TestData.project("sidecar/target/levee"));
    Path jar = writeJar(Files.createDirectory(sidecarHome.resolve("plugins")).resolve("login.jar"));
    try (SecuredBroker broker = new SecuredBroker();
        TestRedis redis = TestRedis.start();
        TestApp app = new TestApp()) {
      broker.grantAsDocumented("shop");
      AclBinding denial = broker.denyWrite("detector", "levee.attacks");
      Files.writeString(
          folder.resolve("levee.yaml"),
          CONFIG.formatted(
              app.url(),
              client.port(),
              sidecarAdmin.port(),
              redis.url(),
              api.port(),
              broker.kafka.bootstrap(),
              AddedLogin.class.getName(),
              broker.tokenUrl()));
      try (Running detector =
              start(
                  TestData.project("cli/target/levee"),
                  "detector",
                  Map.of("LEVEE_CLASSPATH", jar.toString()));
          Running sidecar = start(sidecarHome, "sidecar", Map.of())) {
        Wait.until(
            "the detector is ready", Duration.ofMinutes(2), () -> api.status("/readyz") == 200);
        sidecar.await("(sending events)");
        Wait.untilAsserted(() -> assertThat(problems(api)).contains("may not write attacks"));
        broker.remove(denial);

        broker
            .admin
            .createPartitions(Map.of("levee.events", NewPartitions.increaseTo(3)))
            .all()
            .get();
        detector.await("(clients-v1-changelog now has 3 partitions)");
        client.from("203.0.113.7").statuses("/", 110);
        Wait.until("the block", () -> client.from("203.0.113.7").status("/") == 403);
        Wait.until("the webhook", () -> app.requests("/hook") > 0);
        assertThat(api.send("POST", "/api/v1/keys", "{\"name\": \"acme\"}").join().statusCode())
            .isEqualTo(201);
        Wait.until(
            "the key is recorded",
            () -> !broker.kafka.values("levee.events.detector.shop-keys-v1").isEmpty());
        Wait.until("a heartbeat", () -> sidecarAdmin.metric("levee_heartbeat_age_seconds") < 3);
        Wait.until("signals are trimmed", () -> firstSignalOffset(broker) > 0);

        assertThat(subscribe(broker)).isEqualTo("levee.attack.detected.v1 203.0.113.7");
        Wait.until("the refusals", () -> api.get("/api/v1/clients").body().contains("203.0.113.7"));
        Wait.until("a clean audit", () -> api.metric("levee_kafka_topic_problems") == 0);
        assertThat(api.metric("levee_kafka_attacks_denied")).isZero();
        assertThat(detector.output().replace("may not write attacks", "") + sidecar.output())
            .doesNotContainIgnoringCase("s3cret", "authoriz", "may not", "cannot be checked");
      }
    }
  }

  private static String problems(Caller api) {
    return new JsonObject(api.get("/api/v1/status").body()).getJsonArray("problems").encode();
  }

  /** The type and subject of the first record, as the CloudEvents SDK reads it. */
  private static String subscribe(SecuredBroker broker) {
    Map<String, Object> settings = broker.client("subscriber");
    settings.putAll(
        Map.of(
            "group.id",
            "YOUR-GROUP",
            "auto.offset.reset",
            "earliest",
            "isolation.level",
            "read_committed"));
    try (var consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new CloudEventDeserializer())) {
      consumer.subscribe(List.of("levee.attacks"));
      CloudEvent first = consumer.poll(Duration.ofSeconds(60)).iterator().next().value();
      consumer.commitSync();
      assertThatThrownBy(() -> consumer.partitionsFor("levee.events"))
          .isInstanceOf(AuthorizationException.class);
      return first.getType() + " " + first.getSubject();
    }
  }

  private static long firstSignalOffset(SecuredBroker broker) throws Exception {
    TopicPartition signals =
        new TopicPartition("levee.events.detector.shop-signals-v1-repartition", 0);
    return broker
        .admin
        .listOffsets(Map.of(signals, OffsetSpec.earliest()))
        .partitionResult(signals)
        .get()
        .offset();
  }

  private Running start(Path home, String role, Map<String, String> environment)
      throws IOException {
    ProcessBuilder command =
        new ProcessBuilder(home.resolve("bin/levee").toString(), role, "--config", "levee.yaml");
    command.environment().putAll(environment);
    command
        .environment()
        .putAll(Map.of("KAFKA_USER", role, "LEVEE_JAVA_OPTS", "-XX:TieredStopAtLevel=1"));
    return new Running(command, folder);
  }

  private Path copy(Path installation) {
    Path home = folder.resolve("installed");
    Tools.Result copied =
        Tools.run(Tools.require("cp").toString(), "-R", installation.toString(), home.toString());
    assertThat(copied.status()).as(copied.output()).isZero();
    return home;
  }

  private static Path writeJar(Path jar) throws IOException {
    String entry = AddedLogin.class.getName().replace('.', '/') + ".class";
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
        InputStream in = AddedLogin.class.getResourceAsStream("/" + entry)) {
      out.putNextEntry(new JarEntry(entry));
      in.transferTo(out);
    }
    return jar;
  }
}
