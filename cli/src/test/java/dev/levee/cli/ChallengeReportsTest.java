package dev.levee.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code explain} and {@code replay} say of challenges. */
class ChallengeReportsTest {
  @TempDir Path folder;
  private String config;

  @BeforeEach
  void writeConfig() throws IOException {
    config =
        Files.writeString(
                folder.resolve("levee.yaml"),
                """
                filters: [{ name: blame, match: /blame/**, action: challenge }]
                limits:
                  - { name: crowd, rate: 5/1m, per: global, action: challenge, when: /search }
                  - { name: eager, block_after: 2/1m, block_for: 1h }
                """)
            .toString();
  }

  @Test
  void explainNamesTheRulesThatAskForAPass() {
    assertThat(Run.levee("explain", config, "GET", "/blame/a").out())
        .contains("blame, asks for a pass", "challenged by blame", "403 challenge_required");
    assertThat(Run.levee("explain", config, "GET", "/search").out())
        .contains("then asks for a pass", "allowed");
    assertThat(Run.levee("explain", config, "GET", "/.levee/pass").out())
        .contains("answered by Levee itself");
  }

  @Test
  void replayCountsChallengesApartFromRefusals() throws IOException {
    String line = "198.18.%d.1 - - [29/Jan/2025:12:00:00 +0000] \"GET %s HTTP/1.1\" 200 5";
    String log =
        Files.write(
                folder.resolve("access.log"),
                IntStream.range(0, 18)
                    .mapToObj(i -> i < 12 ? line.formatted(i, "/search") : line.formatted(99, "/"))
                    .toList())
            .toString();

    assertThat(Run.levee("replay", log, "--config", config).out())
        .contains("Challenged: 7 requests of 7 clients", "with a challenge for 4 requests")
        .doesNotContain("Limited:", "Filtered");
    assertThat(Run.levee("replay", log, "--config", config, "--json").out())
        .contains("\"limited\":0,\"challenged\":7");
  }
}
