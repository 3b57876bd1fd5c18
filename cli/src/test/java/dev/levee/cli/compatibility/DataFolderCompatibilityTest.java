package dev.levee.cli.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Levee;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code levee up} on the data folder that 53bbe0f left, byte for byte. */
class DataFolderCompatibilityTest {
  @TempDir Path folder;

  private final int trafficPort = Ports.free();
  private final int consolePort = Ports.free();

  @Test
  void upGoesOnWithItsTokenKeysUsageBlocksAndHistory() throws Exception {
    String archive = Release.file("data.tar.gz").toString();
    Tools.Result unpacked =
        Tools.run(Tools.require("tar").toString(), "-xzf", archive, "-C", folder.toString());
    assertThat(unpacked.status()).as(unpacked.output()).isZero();
    String token = Files.readString(folder.resolve("data/token")).strip();
    Caller api = Caller.of(consolePort).with("Authorization", "Bearer " + token);
    Caller pod = Caller.of(trafficPort);

    try (SampleShop shop = new SampleShop()) {
      Process up = start(shop);
      try {
        Wait.until("levee up starts", () -> !up.isAlive() || output().contains("Levee is up"));
        assertThat(output()).contains("#token=" + token);

        assertThat(Upgraded.list(api, "keys"))
            .extracting(key -> key.getString("name"))
            .containsExactlyInAnyOrder("acme", "leaked");
        assertThat(pod.with("X-Api-Key", "key-of-acme").status("/use/key")).isEqualTo(200);
        assertThat(Upgraded.list(api, "attacks")).hasSameSizeAs(Release.rows("attacks.tsv", "\t"));
        assertThat(pod.from("198.51.100.99").status("/")).isEqualTo(200);

        // Times in these files cannot be moved, so even the longest block and window end one day.
        if (Instant.now().isBefore(Release.WRITTEN.plus(Release.DECADE.minusDays(1)))) {
          assertThat(pod.from("198.51.100.7").get("/").body()).contains("\"blocked\"");
          assertThat(pod.from(Release.VISITOR).statuses("/use/decade", 3))
              .containsExactly(200, 200, 429);
        }

        // The detector goes on with the release's consumer group, transactions and topics.
        assertThat(pod.from("198.18.9.1").status("/trap")).isEqualTo(403);
        Wait.untilAsserted(
            () -> assertThat(api.get("/api/v1/attacks").body()).contains("198.18.9.1"));
      } finally {
        up.destroy();
        Wait.until("levee up stops", () -> !up.isAlive());
      }
    }
  }

  private Process start(SampleShop shop) throws IOException {
    // A slow test machine must not be taken for an outage, in which a pod counts alone.
    Files.writeString(
        folder.resolve("levee.yaml"),
        Release.text("levee.yaml") + "redis: { url: 'redis://replaced', timeout: 5s }\n");
    ProcessBuilder command =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin/java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            Levee.class.getName(),
            "up",
            "--data=data",
            "--config=levee.yaml",
            "--upstream=" + shop.url(),
            "--listen=127.0.0.1:" + trafficPort,
            "--admin-listen=127.0.0.1:0",
            "--console-listen=127.0.0.1:" + consolePort);
    command.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    command.environment().put("XDG_STATE_HOME", folder.resolve("state").toString());
    command.environment().remove("LEVEE_TOKEN");
    return command
        .directory(folder.toFile())
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("output").toFile())
        .start();
  }

  private String output() throws IOException {
    return Files.readString(folder.resolve("output"));
  }
}
