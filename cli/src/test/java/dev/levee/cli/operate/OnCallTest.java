package dev.levee.cli.operate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Run;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.detector.Detector;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Status, named tokens and look-ups, on a real sidecar and a detector without Kafka. */
class OnCallTest {
  private static final String YAML =
      """
      service: on-call
      listen: 127.0.0.1:0
      admin_listen: 127.0.0.1:0
      upstream: UPSTREAM
      redis: {url: 'REDIS', timeout: 5s}
      clients: {trusted_proxies: [127.0.0.1]}
      exempt: {ip: [198.18.99.0/24]}
      deny: [198.18.40.9, '2001:db8:0:9::9']
      detector:
        listen: 127.0.0.1:0
        tokens:
          - {name: ann, token: anns-token, role: operator}
          - {name: wall, token: walls-token, role: viewer}
      tiers:
        - {name: search, match: GET /search, limits: [{name: search, rate: 1/1h}]}
        - {name: feed, match: GET /feed, limits: [{name: feed, rate: 1/1h, per: subnet}]}
        - {name: all, match: GET /all, limits: [{name: all, rate: 9/1h, per: global}]}
        - {name: join, match: POST /join, limits: [{name: join, rate: 9/1h, per: form.userEmail}]}
      """;
  private static final ShutdownStack PARTS = new ShutdownStack();
  private static String yaml;
  private static Detector detector;
  private static Caller pod;

  @BeforeAll
  static void start() {
    yaml =
        YAML.replace("UPSTREAM", PARTS.start(TestApp::new).url())
            .replace("REDIS", TestRedis.shared().url());
    Config config = ConfigReader.parse(yaml);
    detector = PARTS.start(() -> Detector.start(config));
    pod = Caller.of(PARTS.start(() -> Sidecar.start(config)).address().port());
  }

  @AfterAll
  static void stop() {
    PARTS.close();
  }

  @Test
  void statusListsThePods() {
    String digest = ConfigReader.parse(yaml).digest();
    Wait.untilAsserted(
        () ->
            assertThat(done("status"))
                .startsWith("Protection of the service 'on-call' is working.\n\n")
                .containsPattern("Redis +reachable\nKafka +not configured")
                .containsPattern("detector +\\S+:\\d+ +\\S+ +" + digest + " +\\d+s +- +ok")
                .containsPattern("sidecar +\\S+:\\d+ +\\S+ +" + digest + " +\\d+s +- +ok"));
  }

  @Test
  void statusFailsWithNoSidecar() {
    try (Detector alone = Detector.start(ConfigReader.parse(yaml.replace("on-call", "alone")))) {
      Wait.untilAsserted(
          () -> {
            Run run = run(alone, "walls-token", "status");
            assertThat(run.out()).contains("is impaired.", "Problem: No sidecar is connected");
            assertThat(run.status()).isEqualTo(1);
          });
    }
  }

  @Test
  void aDetectorIsNotReadyUntilItsApiAnswers() throws IOException {
    // A Redis that takes connections and never answers holds the start up for three seconds.
    try (ServerSocket mute = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      int port = Ports.free();
      Config config =
          ConfigReader.parse(
              "redis: redis://127.0.0.1:%s\ndetector: {listen: '127.0.0.1:%s', token: t}"
                  .formatted(mute.getLocalPort(), port));
      CompletableFuture<Detector> starting =
          CompletableFuture.supplyAsync(() -> Detector.start(config));
      Caller caller = Caller.of(port).with("Authorization", "Bearer t");
      try {
        Wait.until("it listens", () -> listens(port));
        int ready = caller.status("/readyz");
        int api = caller.status("/api/v1/status");
        assertThat(ready + " " + api).isIn("503 503", "503 200", "200 200");
        Run run = run(starting.join(), "t", "status");
        assertThat(caller.status("/readyz")).isEqualTo(200);
        assertThat(run.out()).contains("Problem: Redis is unreachable");
        assertThat(run.status()).isEqualTo(1);
      } finally {
        starting.join().close();
      }
    }
  }

  @Test
  void actionsCarryTheNameOfTheirToken() {
    done("block", "198.18.1.1");
    assertThat(run(detector, "walls-token", "usage 198.18.1.1").out()).contains("Blocked by ann,");
    try (Detector another = Detector.start(ConfigReader.parse(yaml))) {
      assertThat(run(another, "walls-token", "blocks --json").out()).contains("\"by\" : \"ann\"");
    }
    done("unblock", "198.18.1.1");
    assertThat(done("attacks", "--target", "198.18.1.1"))
        .containsPattern("block +198.18.1.1 +1h +.by ann.\n.* lift +198.18.1.1 +- +.by ann.");
  }

  @ParameterizedTest
  @CsvSource({
    "block 198.18.2.2",
    "unblock 198.18.2.2",
    "tighten search",
    "usage 198.18.2.2 --reset",
    "keys add acme",
    "keys change acme --rotate",
    "keys remove acme"
  })
  void aViewerChangesNothing(String command) {
    Run run = run(detector, "walls-token", command);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("'wall' is a viewer's");
  }

  @ParameterizedTest
  @CsvSource({
    "198.18.20.0/24,    198.18.20.7,     198.18.20.7,       198.18.21.7",
    "198.18.24.0/22,    198.18.27.255,   198.18.27.255,     198.18.28.0",
    "198.18.30.4/30,    198.18.30.7,     198.18.30.7,       198.18.30.8",
    "2001:db8:1::/56,   2001:db8:1:7::1, 2001:db8:1:7::/64, 2001:db8:1:100::1"
  })
  void aRangeStandsForEveryClientInIt(String range, String inside, String client, String outside) {
    assertThat(pod.from(inside).statuses("/search", 2)).containsExactly(200, 429);
    assertThat(pod.from(outside).statuses("/search", 2)).containsExactly(200, 429);

    assertThat(done("usage", range))
        .contains(range + " is refused.", client + ": It has used up the limit search");
    assertThat(done("usage", range, "--reset")).contains("No block or limit holds " + range);

    Wait.until("the pod admits it", () -> pod.from(inside).status("/search") == 200);
    assertThat(done("usage", outside)).contains("is refused.");
  }

  @Test
  void aRangeShowsItsSubnetsBlocksAndDeniedAddresses() {
    assertThat(pod.from("198.18.41.1").statuses("/feed", 2)).containsExactly(200, 429);
    done("block", "198.18.40.0");

    assertThat(done("usage", "198.18.40.0/23"))
        .contains("198.18.41.0/24: It has used up the limit feed", "198.18.40.0: Blocked by ann")
        .contains("Some or all of", "deny list");
    assertThat(done("usage", "198.18.0.0/16")).contains("198.18.40.0: Blocked", "more than 1024");
    assertThat(done("usage", "2001:db8:0:9::9")).contains("deny list");
    assertThat(done("usage", "2001:db8:0:9::8")).contains("No block or limit holds");
    assertThat(done("attacks", "--target", "198.18.40.0/24")).contains("198.18.40.0 ");

    Run lift = run(detector, "anns-token", "unblock 198.18.40.0/24");
    assertThat(lift.status()).isEqualTo(1);
    assertThat(lift.err()).contains("1 block inside it stays");
  }

  @Test
  void liftingNothingListsNothing() {
    assertThat(done("unblock", "198.18.3.3")).isEqualTo("There was no block on 198.18.3.3.\n");
    done("tighten", "search", "--lift");

    assertThat(done("attacks")).doesNotContain("198.18.3.3", "search");
  }

  @ParameterizedTest
  @CsvSource({
    "block user:x,                  no clients.jwt",
    "block user=x,                  no clients.jwt",
    "tighten all,                   no per-client rate",
    "usage 198.18.0.0/16 --reset,   too many to reset"
  })
  void whatCannotWorkIsRefused(String command, String cause) {
    Run run = run(detector, "anns-token", command);

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(cause);
  }

  @Test
  void aBlockOnAnExemptAddressSaysThatItDoesNothing() {
    assertThat(run(detector, "anns-token", "block 198.18.99.1").err()).contains("has no effect");
    assertThat(done("usage", "198.18.99.1")).contains("No block or limit holds", "'exempt'");
  }

  @Test
  void subjectsAreSpeltAsInTheConfig(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("levee.yaml"), yaml);

    assertThat(Run.levee("explain", file.toString(), "POST", "/join", "-d", "userEmail=a").out())
        .contains("per form.userEmail");
    assertThat(done("usage", "json.useremail=a")).containsPattern("join +form.userEmail ");
  }

  @Test
  void versionAndHelpAreCommands() {
    assertThat(Run.levee("version").out()).startsWith("levee ").isEqualTo(Run.levee("-V").out());
    assertThat(Run.levee("help", "keys", "add").out()).startsWith("Usage: levee keys add");
    assertThat(Run.levee("help", "stats").err()).contains("did you mean 'status'?");
  }

  private static boolean listens(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  private static Run run(Detector at, String token, String command) {
    return Run.levee((command + " --url " + at.address() + " --token " + token).split(" ", -1));
  }

  private static String done(String... arguments) {
    Run run = run(detector, "anns-token", String.join(" ", arguments));
    assertThat(run.status()).as(run.out() + run.err()).isZero();
    return run.out();
  }
}
