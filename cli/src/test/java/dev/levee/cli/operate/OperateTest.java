package dev.levee.cli.operate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Levee;
import dev.levee.cli.Run;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.detector.Detector;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands, against a real detector, with a real sidecar to show what they did. */
class OperateTest {
  private static final ShutdownStack PARTS = new ShutdownStack();

  private static Path config;
  private static Caller pod;
  private static Sidecar sidecar;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    TestApp app = PARTS.start(TestApp::new);
    String yaml =
        """
        service: operated
        listen: 127.0.0.1:0
        admin_listen: 127.0.0.1:0
        upstream: UPSTREAM
        redis: {url: 'REDIS', timeout: 5s}
        kafka: {bootstrap: 'KAFKA', events_topic: operated.events, attacks_topic: operated.attacks, partitions: 1}
        clients: {trusted_proxies: [127.0.0.1]}
        detector: {listen: '127.0.0.1:PORT', token: a-token-for-tests}
        limits: [10000/1h]
        tiers:
          - {name: search, match: GET /search, limits: [{name: search, rate: 4/1h}]}
          - {name: reports, match: GET /reports, limits: [{name: reports, rate: {default: 1/1h, pro: 2/1h}, per: api_key}]}
        """;
    config =
        Files.writeString(
            folder.resolve("levee.yaml"),
            yaml.replace("UPSTREAM", app.url())
                .replace("REDIS", TestRedis.shared().url())
                .replace("KAFKA", TestKafka.shared().bootstrap())
                .replace("PORT", "" + Ports.free()));
    Config read = ConfigReader.parse(Files.readString(config));
    Detector detector = PARTS.start(() -> Detector.start(read));
    sidecar = PARTS.start(() -> Sidecar.start(read));
    pod = Caller.of(sidecar.address().port());
    Wait.until("all are ready", () -> detector.ready() && sidecar.connected());
  }

  @AfterAll
  static void stop() {
    PARTS.close();
  }

  @Test
  void blocksListsAndUnblocks() {
    Caller client = pod.from("203.0.113.7");

    assertThat(done("block", "203.0.113.0/24", "--for", "2h", "--reason", "a\u001b[2Jnote"))
        .startsWith("203.0.113.0/24 is blocked for 2h, until ");
    Wait.until("the pod refuses it", () -> client.status("/") == 403);
    assertThat(done("blocks"))
        .containsPattern("ACTION +TARGET +SCENARIO +LEFT +REASON\n")
        .containsPattern("block +203.0.113.0/24 +manual +(2h|1h 59m) +a\\\\u001b\\[2Jnote\n");
    assertThat(
            new JsonObject(done("blocks", "--json", "--scenario", "manual"))
                .getJsonArray("decisions")
                .getJsonObject(0)
                .getString("reason"))
        .isEqualTo("a\u001b[2Jnote");

    Run inside = levee("unblock", "203.0.113.7");
    assertThat(inside.status()).isEqualTo(1);
    assertThat(inside.err()).contains("levee unblock 203.0.113.0/24");
    assertThat(done("unblock", "203.0.113.0/24"))
        .isEqualTo("Lifted the block on 203.0.113.0/24.\n");
    Wait.until("the pod admits it", () -> client.status("/") == 200);
  }

  @Test
  void followsAnAttackAndUndoesItsScenarioButNoManualBlock() throws InterruptedException {
    StringWriter followed = new StringWriter();
    Thread follower =
        new Thread(
            () ->
                Levee.commandLine()
                    .setOut(new PrintWriter(followed, true))
                    .execute("attacks", "--follow", "--json", "-c", config.toString()));
    follower.start();
    try {
      for (String attacker : List.of("198.51.100.1", "192.0.2.1")) {
        pod.from(attacker).statuses("/search", 110);
        Wait.until("it is blocked", () -> pod.from(attacker).status("/") == 403);
      }
      done("block", "192.0.2.1");
      Wait.untilAsserted(
          () ->
              assertThat(
                      followed
                          .toString()
                          .lines()
                          .map(JsonObject::new)
                          .filter(record -> record.getString("target").equals("192.0.2.1")))
                  .extracting(record -> record.getString("scenario"))
                  .containsExactly("hammering", "manual"));
    } finally {
      follower.interrupt();
      follower.join();
    }
    assertThat(done("attacks", "--target", "198.51.100.1"))
        .containsPattern("Z +hammering +block +198.51.100.1 +10m +10\\d refusals within 1m");
    Wait.untilAsserted(
        () ->
            assertThat(done("usage"))
                .containsPattern("198.51.100.1 +10\\d +\\S+ +search +GET /search"));

    Run undo = levee("unblock", "--all");

    assertThat(undo.out()).isEqualTo("Unblocked 1 client.\n");
    assertThat(undo.err()).contains("Left 192.0.2.1");
    Wait.until("the pod admits it", () -> pod.from("198.51.100.1").status("/") == 200);
    assertThat(pod.from("192.0.2.1").status("/")).isEqualTo(403);
    done("unblock", "192.0.2.1");
  }

  @Test
  void tightensShowsUsageAndResetsIt() {
    Caller client = pod.from("198.51.100.20");
    assertThat(done("tighten", "search", "--factor", "50%", "--for", "10m"))
        .startsWith("The tier search is tightened to 50% for 10m");
    Wait.until(
        "the pod knows",
        () ->
            Caller.of(sidecar.adminAddress().port()).metric("levee_tightening_factor", "search")
                == 0.5);
    assertThat(client.statuses("/search", 3)).containsExactly(200, 200, 429);

    assertThat(done("usage", "198.51.100.20"))
        .contains(
            "198.51.100.20 is refused.", "It has used up the limit search", "tightened to 50%")
        .containsPattern("search +ip +2 +0 ");
    assertThat(done("usage", "198.51.100.20", "--reset"))
        .contains("No block or limit holds")
        .containsPattern("search +ip +0 +2 ");
    Wait.until("the pod admits it", () -> client.status("/search") == 200);

    assertThat(done("tighten", "search", "--lift"))
        .isEqualTo("The tier search has its usual rates again.\n");
    assertThat(done("blocks")).doesNotContain("tighten:");
  }

  @Test
  void aKeyWorksFromItsMakingToItsRemoval() {
    String key =
        done("keys", "add", "acme", "--plan", "pro", "--scope", "b,a", "--expires", "2099-01-01")
            .strip();
    Caller client = pod.from("198.51.100.30").with("X-Api-Key", key);
    awaitAmount(client, "2");
    assertThat(done("keys"))
        .containsPattern("acme +api +pro +- +a,b +2099-01-01T00:00:00Z")
        .doesNotContain(key);

    done("keys", "change", "acme", "--expires", "", "--override", "reports=50@2099-01-01");
    awaitAmount(client, "50");
    assertThat(Run.levee("keys", "-c", config.toString(), "list").out())
        .containsPattern("a,b +- +- +reports=50@2099");

    assertThat(done("keys", "remove", "acme")).isEqualTo("Removed the key acme.\n");
    awaitAmount(client, "1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      2 | block 300.1.1.1                      | cannot be blocked
      2 | block 192.0.2.9 --for soon           | is not a duration
      2 | unblock                              | say whom to unblock
      2 | tighten serch                        | did you mean 'search'?
      2 | usage --reset                        | say whose usage
      2 | keys change acme                     | say what to change
      2 | keys add acme --override 50          | is not an override
      1 | keys remove nobody                   | no key is named 'nobody'
      1 | blocks --token wrong                 | refused the token
      2 | detector --api-only                  | leave the option out
      """)
  void aMistakeGetsOneLine(int status, String arguments, String advice) {
    Run run = levee(arguments.split(" ", -1));

    assertThat(run.status()).isEqualTo(status);
    assertThat(run.err()).startsWith("levee: ").contains(advice).hasLineCount(1);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void aWrongPortAndAMissingBrokerAreToldApart() {
    assertThat(levee("blocks", "--url", "127.0.0.1:" + Ports.free()).err())
        .contains("no detector listens at");
    assertThat(levee("blocks", "--url", sidecar.address().toString()).err())
        .contains("is not a Levee detector");
    assertThat(Run.levee("detector", "--redis", TestRedis.shared().url()).err())
        .contains("needs the sidecars' Kafka", "--api-only");
  }

  private static void awaitAmount(Caller client, String amount) {
    Wait.untilAsserted(
        () ->
            assertThat(client.get("/reports").headers().firstValue("X-RateLimit-Limit"))
                .hasValue(amount));
  }

  private static Run levee(String... arguments) {
    return Run.levee(
        Stream.concat(Stream.of(arguments), Stream.of("--config", config.toString()))
            .toArray(String[]::new));
  }

  private static String done(String... arguments) {
    Run run = levee(arguments);
    assertThat(run.status()).as(run.err()).isZero();
    return run.out();
  }
}
