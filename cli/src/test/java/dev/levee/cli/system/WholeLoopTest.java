package dev.levee.cli.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKey;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.event.Heartbeat;
import dev.levee.detector.Detector;
import dev.levee.fixture.Caller;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
import io.cloudevents.kafka.CloudEventDeserializer;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.auth.PubSecKeyOptions;
import io.vertx.ext.auth.jwt.JWTAuth;
import io.vertx.ext.auth.jwt.JWTAuthOptions;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Three sidecars and a detector, on real Redis and Kafka. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class WholeLoopTest {
  private static final String KEY = "known-key-s3cret";
  private static final String CONFIG =
      """
      service: loop
      upstream: %s
      listen: 127.0.0.1:0
      admin_listen: 127.0.0.1:0
      # A slow test machine must not be taken for an outage, in which each pod counts alone.
      redis: { url: "%s", timeout: 5s }
      kafka: { bootstrap: "%s", events_topic: loop.events, attacks_topic: loop.attacks, partitions: 2 }
      detector: { listen: "127.0.0.1:0", token: operator-s3cret-of-some-length }
      clients: { trusted_proxies: [127.0.0.1], jwt: { secret: %s } }
      keys: [{ name: acme, sha256: "%s" }]
      tiers:
        - name: race
          match: /race
          limits: [50/1h per header.x-team, 60/1h per global]
        - { name: search, match: /search, limits: [1/1h per ip] }
        - name: login
          match: POST /status/401
          login: { account: json.email }
          limits: [20/1h per json.email]
        - name: private
          match: /private
          limits: [2/1h per api_key, 2/1h per user, 2/1h per query.session, 2/1h per cookie.id, 2/1h per header.authorization]
      """;
  private static final String JWT_SECRET = "signing-s3cret-of-thirty-two-chars";

  private final ShutdownStack shutdown = new ShutdownStack();
  private final LogCapture log = shutdown.start(LogCapture::new);
  private final TestApp app = shutdown.start(TestApp::new);
  private final TestRedis redis = shutdown.start(() -> TestRedis.start("--rdbcompression", "no"));
  private final TestKafka kafka = TestKafka.shared();
  private final String text =
      CONFIG.formatted(app.url(), redis.url(), kafka.bootstrap(), JWT_SECRET, ApiKey.digest(KEY));
  private final Detector detector = shutdown.start(() -> Detector.start(ConfigReader.parse(text)));
  private final List<Sidecar> sidecars =
      Stream.generate(() -> shutdown.start(() -> Sidecar.start(ConfigReader.parse(text))))
          .limit(3)
          .toList();

  @BeforeAll
  void awaitReady() {
    Wait.until(
        "all are connected",
        () -> detector.ready() && sidecars.stream().allMatch(Sidecar::connected));
  }

  @AfterAll
  void stop() {
    shutdown.close();
  }

  @Test
  void ofSixHundredRacingRequestsExactlyFiftyReachTheApp() {
    var racing =
        IntStream.range(0, 600)
            .mapToObj(i -> pod(i).with("X-Team", "red").send("GET", "/race", ""))
            .toList();
    assertThat(
            racing.stream()
                .collect(
                    Collectors.groupingBy(
                        answer -> answer.join().statusCode(), Collectors.counting())))
        .isEqualTo(Map.of(200, 50L, 429, 550L));
    assertThat(app.requests("/race")).isEqualTo(50);
    // The 550 used none of the 60 that all teams share.
    assertThat(pod(0).with("X-Team", "blue").statuses("/race", 20))
        .filteredOn(status -> status == 200)
        .hasSize(10);
  }

  /** The quickest of three, as any one of them may meet a busy machine. */
  @Test
  void hammeringOnePodIsBlockedOnAnotherWithinASecond() {
    assertThat(
            Stream.of("203.0.113.1", "203.0.113.2", "203.0.113.3")
                .map(this::hammer)
                .min(Comparator.naturalOrder())
                .orElseThrow())
        .isLessThan(Duration.ofSeconds(1));
    assertThat(pod(1).from("203.0.113.4").status("/")).isEqualTo(200);
  }

  @Test
  void aLateSidecarKnowsTheBlockFromItsFirstRequest() {
    hammer("198.51.100.1");
    try (Sidecar late = Sidecar.start(ConfigReader.parse(text))) {
      assertThat(Caller.of(late.address().port()).from("198.51.100.1").get("/").body())
          .contains("\"blocked\"");
    }
  }

  @Test
  void kcatReadsTheAttack() {
    String kcat = Tools.require("kcat").toString();
    hammer("192.0.2.1");
    Tools.Result read =
        Tools.run(kcat, "-C", "-q", "-e", "-b", kafka.bootstrap(), "-t", "loop.attacks");
    assertThat(
            read.output()
                .lines()
                .filter(line -> line.contains("\"192.0.2.1\""))
                .map(JsonObject::new))
        .singleElement()
        .satisfies(
            attack -> {
              assertThat(attack.getString("type")).isEqualTo("levee.attack.detected.v1");
              assertThat(attack.getJsonObject("data").getMap())
                  .containsEntry("scenario", "hammering")
                  .containsEntry("action", "block")
                  .containsEntry("enforced", true);
            });
  }

  @Test
  void theCloudEventsSdkReadsEveryRecordAndNoHeartbeatIsAmongTheAttacks() {
    hammer("192.0.2.2");
    Caller.of(detector.address().port())
        .with("Authorization", "Bearer operator-s3cret-of-some-length")
        .send("POST", "/api/v1/decisions", "{\"target\": \"192.0.2.3\"}")
        .join();

    Wait.untilAsserted(
        () -> {
          assertThat(cloudEventTypes("loop.events"))
              .contains("levee.limit.reached.v1", Heartbeat.TYPE);
          assertThat(cloudEventTypes("loop.attacks"))
              .containsOnly("levee.attack.detected.v1", "levee.decision.made.v1");
        });
  }

  @Test
  void eachSidecarsHeartbeatComesBackAndIsNoEventToTheDetector() {
    for (Sidecar sidecar : sidecars) {
      Caller admin = Caller.of(sidecar.adminAddress().port());
      double[] oldest = {0};
      Wait.until(
          "the age falls",
          () -> {
            double age = admin.metric("levee_heartbeat_age_seconds");
            oldest[0] = Math.max(oldest[0], age);
            return age < oldest[0];
          });
    }

    assertThat(Caller.of(detector.address().port()).get("/metrics").body())
        .containsPattern("levee_heartbeat_paused\\S+ 0.0")
        .containsPattern("levee_detector_events_total\\S+malformed\\S+ 0.0")
        .doesNotContainPattern("levee_detector_restarts_total\\S+ [1-9]");
    assertThat(redis.call("HVALS", "levee:v1:{loop}:pods").toString())
        .contains(
            ":" + sidecars.get(0).address().port(), "detector", ConfigReader.parse(text).digest());
  }

  @Test
  void noSecretIsAtRestInRedisKafkaLogsOrMetrics() throws Exception {
    String token =
        JWTAuth.create(
                null,
                new JWTAuthOptions()
                    .addPubSecKey(
                        new PubSecKeyOptions().setAlgorithm("HS256").setBuffer(JWT_SECRET)))
            .generateToken(JsonObject.of("sub", "user-s3cret"));
    List<Caller> clients =
        List.of(
            pod(0).from("198.18.1.1").with("X-Api-Key", KEY),
            pod(1).from("198.18.2.1").with("X-Api-Key", "unknown-key-s3cret"),
            pod(2).from("198.18.3.1").with("Authorization", "Bearer " + token));
    for (Caller client : clients) {
      String own = "s3cret" + clients.indexOf(client);
      client.status("/status/404/.env?password=" + own);
      Caller withCookie = client.with("Cookie", "id=cookie-" + own);
      withCookie.statuses("/private?session=query-" + own, 110);
      Wait.until("it is blocked", () -> withCookie.status("/") == 403);
    }
    Caller guesser = pod(0).from("198.18.4.1").with("Content-Type", "application/json");
    IntStream.range(0, 10)
        .forEach(
            i ->
                guesser
                    .send(
                        "POST",
                        "/status/401",
                        "{\"email\":\"s3cret" + i + "@example.com\",\"password\":\"s3cret\"}")
                    .join());
    Wait.until("the guesser is blocked", () -> guesser.status("/") == 403);

    String stored =
        ((List<?>) redis.call("KEYS", "*"))
            .stream()
                .map(key -> key + " " + redis.call("DUMP", key.toString()))
                .collect(Collectors.joining("\n"));
    String records =
        String.join("\n", kafka.values("loop.events"))
            + String.join("\n", kafka.values("loop.attacks"));
    String metrics =
        Stream.concat(sidecars.stream().map(Sidecar::adminAddress), Stream.of(detector.address()))
            .map(admin -> Caller.of(admin.port()).get("/metrics").body())
            .collect(Collectors.joining());
    assertThat(stored).contains("key:acme", "user:");
    assertThat(records).contains("key:acme", "user:", "levee.login.attempted.v1", "/.env");
    assertThat(log.text()).contains("key:acme");
    assertThat(metrics).contains("tier=\"private\"", "levee_attacks_total");
    assertThat(List.of(stored, records, log.text(), metrics))
        .allSatisfy(
            kept ->
                assertThat(kept)
                    .doesNotContainIgnoringCase("s3cret", token.substring(token.lastIndexOf('.'))));
  }

  /** From the request that crosses the threshold to a 403 on another pod. */
  private Duration hammer(String address) {
    Caller attacker = pod(0).from(address);
    attacker.status("/search");
    assertThat(attacker.statuses("/search", 99)).containsOnly(429);
    assertThat(pod(1).from(address).status("/")).isEqualTo(200);
    long crossedNanos = System.nanoTime();
    attacker.status("/search");
    Wait.until("the block reaches another pod", () -> pod(1).from(address).status("/") == 403);
    return Duration.ofNanos(System.nanoTime() - crossedNanos);
  }

  private List<String> cloudEventTypes(String topic) {
    try (CloudEventDeserializer sdk = new CloudEventDeserializer()) {
      return kafka.records(topic).stream()
          .map(
              record ->
                  sdk.deserialize(topic, record.headers(), record.value().getBytes(UTF_8))
                      .getType())
          .toList();
    }
  }

  private Caller pod(int number) {
    return Caller.of(sidecars.get(number % sidecars.size()).address().port());
  }
}
