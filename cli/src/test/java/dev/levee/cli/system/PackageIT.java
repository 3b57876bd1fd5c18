package dev.levee.cli.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The archive, unpacked in a path with a space, and run through a symlink with little on the PATH.
 */
class PackageIT {
  private static final String ANY_PORT = "127.0.0.1:0";

  @TempDir static Path machine;
  private static Path home;

  @TempDir Path folder;

  @BeforeAll
  static void install() throws IOException {
    Path programs = Files.createDirectory(machine.resolve("my programs"));
    Tools.Result unpacked =
        Tools.run(
            Tools.require("tar").toString(),
            "-xzf",
            System.getProperty("levee.archive"),
            "-C",
            programs.toString());
    assertThat(unpacked.status()).as(unpacked.output()).isZero();
    assertThat(programs.toFile().listFiles()).hasSize(1);
    home = programs.toFile().listFiles()[0].toPath();
    Path path = Files.createDirectory(machine.resolve("path"));
    Files.createSymbolicLink(path.resolve("levee"), path.relativize(home.resolve("bin/levee")));
    for (String tool : List.of("sh", "dirname", "readlink")) {
      Files.createSymbolicLink(path.resolve(tool), Tools.require(tool));
    }
  }

  @Test
  void theDemoSeesEveryOutcomeAndLeavesNothingBehind() throws Exception {
    try (Running demo = levee("demo", "--once")) {
      demo.await("(1\\. A client)");
      List<ProcessHandle> children = demo.children();
      assertThat(demo.exitStatus()).as(demo.output()).isZero();
      assertThat(demo.output())
          .contains(
              "hammering: block 203.0.113.7",
              "scanning: block",
              "credential_stuffing: block",
              "tighten the tickets tier",
              "which no pass opens",
              "lifted")
          .containsPattern(" (\\d+) of \\1 requests were served")
          .doesNotContain("ERROR", "WARN", "Exception");
      assertThat(children).isNotEmpty().noneMatch(ProcessHandle::isAlive);
      assertThat(folder).isDirectoryNotContaining("glob:**/levee-demo*");
    }
  }

  @Test
  void upProtectsAnotherAppAndRemembersAcrossARestart() throws Exception {
    Files.writeString(
        Files.createDirectory(folder.resolve("site")).resolve("index.html"), "their page");
    String port = Integer.toString(Ports.free());
    String[] up = {
      "up",
      "--upstream",
      "http://127.0.0.1:" + port,
      "--listen",
      ANY_PORT,
      "--admin-listen",
      ANY_PORT,
      "--console-listen",
      ANY_PORT
    };
    try (Running app =
        new Running(
            new ProcessBuilder(
                Tools.require("python3").toString(),
                "-u",
                "-m",
                "http.server",
                "-b",
                "127.0.0.1",
                "-d",
                "site",
                port),
            folder)) {
      app.await("(Serving HTTP)");
      String token;
      try (Running first = levee(up)) {
        Caller client =
            Caller.of(Integer.parseInt(first.await("Traffic +http://127.0.0.1:(\\d+)")));
        token = first.await("#token=(\\S+)");
        assertThat(client.get("/").body()).isEqualTo("their page");
        assertThat(
                Stream.generate(() -> client.send("POST", "/login", "").join().statusCode())
                    .limit(11))
            .containsOnlyOnce(429)
            .endsWith(429);
        assertThat(finished(0, "block", "203.0.113.7", "--for", "1h")).contains("203.0.113.7");
        assertThat(finished(1, up)).contains("in use by another 'levee up'");

        List<ProcessHandle> children = first.children();
        first.terminate();
        assertThat(first.exitStatus()).isZero();
        assertThat(children).isNotEmpty().noneMatch(ProcessHandle::isAlive);
      }
      try (Running second = levee(up)) {
        assertThat(second.await("#token=(\\S+)")).isEqualTo(token);
        assertThat(finished(0, "blocks")).contains("203.0.113.7");
      }
    }
  }

  @Test
  void sigtermFailsReadinessFinishesTheRequestAndFlushesEvents() throws Exception {
    TestKafka kafka = TestKafka.shared();
    kafka.createTopic("last.events", 1);
    Files.writeString(
        folder.resolve("levee.yaml"),
        "limits: [1/1h]\nproxy: { warm_up: 1s }\nlog: { format: json }\nkafka: { bootstrap: 'replaced:1', events_topic: last.events }\n");
    try (TestApp app = new TestApp();
        Running sidecar =
            levee(
                "sidecar",
                "-c",
                "levee.yaml",
                "--upstream",
                app.url(),
                "--kafka",
                kafka.bootstrap(),
                "--listen",
                ANY_PORT,
                "--admin-listen",
                ANY_PORT)) {
      Caller client = Caller.of(Integer.parseInt(sidecar.await("\"listen\":\"127.0.0.1:(\\d+)")));
      Caller admin = Caller.of(Integer.parseInt(sidecar.await("\"admin\":\"127.0.0.1:(\\d+)")));
      sidecar.await("(sending events)");
      var slow = client.send("GET", "/held", "");
      Wait.until("the app has the request", () -> app.requests("/held") == 1);
      assertThat(client.statuses("/", 30)).containsOnly(429);

      sidecar.terminate();
      Wait.until("readiness fails", () -> admin.status("/readyz") == 503);
      app.release();
      assertThat(slow.join().statusCode()).isEqualTo(200);
      assertThat(sidecar.exitStatus()).isZero();
      assertThat(sidecar.output().lines().map(line -> new JsonObject(line).getString("message")))
          .endsWith("stopped");
      assertThat(
              kafka.values("last.events").stream()
                  .mapToLong(event -> new JsonObject(event).getJsonObject("data").getLong("count"))
                  .sum())
          .isEqualTo(30);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"sidecar", "up"})
  void mistakesAndPortsInUseAreToldPlainly(String command) throws Exception {
    Files.writeString(
        folder.resolve("wrong.yaml"), "service: shop\nlimits:\n  - 5/fortnight per ip\n");
    assertThat(finished(2, command, "--config", "wrong.yaml"))
        .startsWith("wrong.yaml:3: ")
        .contains("fortnight")
        .hasLineCount(2);
    try (TestApp app = new TestApp();
        ServerSocket holder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String taken = "127.0.0.1:" + holder.getLocalPort();
      assertThat(
              finished(
                  1,
                  command,
                  "--upstream",
                  app.url(),
                  "--listen",
                  taken,
                  "--admin-listen",
                  ANY_PORT))
          .startsWith("levee: cannot listen on " + taken + ": the port is in use")
          .hasLineCount(1);
    }
  }

  @Test
  void theSidecarsClassPathIsWholeAndHoldsNoServer() throws IOException {
    Path lib = home.resolve("lib");
    try (JarFile jar =
        new JarFile(
            lib.toFile().listFiles((parent, name) -> name.startsWith("levee-sidecar"))[0])) {
      assertThat(jar.getManifest().getMainAttributes().getValue("Class-Path").split(" ", -1))
          .anyMatch(name -> name.startsWith("kafka-clients"))
          .allMatch(name -> Files.exists(lib.resolve(name)))
          .noneMatch(
              name ->
                  name.matches(
                      "(kafka_|kafka-streams|kafka-server|scala|embedded-redis|levee-embedded|levee-detector).*"));
    }
  }

  private String finished(int status, String... arguments) throws Exception {
    try (Running command = levee(arguments)) {
      assertThat(command.exitStatus()).as(command.output()).isEqualTo(status);
      return command.output();
    }
  }

  private Running levee(String... arguments) throws IOException {
    ProcessBuilder command =
        new ProcessBuilder(
            Stream.concat(Stream.of(machine.resolve("path/levee").toString()), Stream.of(arguments))
                .toList());
    command.environment().clear();
    command
        .environment()
        .putAll(
            Map.of(
                "PATH",
                machine.resolve("path").toString(),
                "JAVA_HOME",
                System.getProperty("java.home"),
                "HOME",
                folder.toString(),
                "TMPDIR",
                folder.toString(),
                "LEVEE_JAVA_OPTS",
                "-XX:TieredStopAtLevel=1"));
    return new Running(command, folder);
  }
}
