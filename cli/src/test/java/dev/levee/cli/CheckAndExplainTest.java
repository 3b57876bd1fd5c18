package dev.levee.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckAndExplainTest {
  @TempDir Path folder;

  private String file(String text) throws IOException {
    return Files.writeString(folder.resolve("levee.yaml"), text).toString();
  }

  private static String example(String name) {
    return TestData.project("examples/" + name + ".yaml").toString();
  }

  @Test
  void checkGivesEveryMistakeWithItsLine() throws IOException {
    String file = file("limts: []\ntiers:\n  - { match: /a, cost: 9, limits: [5/s] }\n");
    Run run = Run.levee("check", example("04-media"), file);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.out()).contains("is valid: service default, 4 tiers, 8 limits per pod");
    assertThat(run.err().lines())
        .hasSize(2)
        .first()
        .isEqualTo(file + ":1: unknown key 'limts'; did you mean 'limits'?");
  }

  @Test
  void aWarningFailsOnlyAStrictCheck() throws IOException {
    String file = file("limits: [5/s per api_key]");
    assertThat(Run.levee("check", file))
        .matches(run -> run.status() == 0 && run.err().contains(":1: warning:"));
    assertThat(Run.levee("check", "--strict", file).status()).isEqualTo(2);
  }

  @Test
  void aMissingFileIsAConfigMistake() {
    assertThat(Run.levee("check", "nowhere.yaml"))
        .matches(run -> run.status() == 2 && run.err().contains("no such file"));
  }

  @Test
  void explainShowsTheTierAndItsLimits() {
    assertThat(
            Run.levee(
                    "explain",
                    example("04-media"),
                    "post",
                    "https://example.com//Auth/login/",
                    "-d",
                    "{}")
                .out())
        .isEqualToNormalizingNewlines(
            """
            Path     /auth/login
            Client   203.0.113.7
            Tier     login, a login endpoint
            Filters  none
            Limits   login: 10 per 1m, sliding, per ip
                     login-2: 5 per 1m, sliding, per json.email (missing, so by address)
            Verdict  allowed, while its limits have room
            """);
  }

  @Test
  void explainFollowsProxiesKeysAndFilters() {
    assertThat(
            Run.levee(
                    "explain",
                    example("03-firewall"),
                    "GET",
                    "/a.php",
                    "--ip",
                    "192.0.2.1",
                    "-H",
                    "X-Forwarded-For: 203.0.113.9")
                .out())
        .contains(
            "203.0.113.9, as a trusted proxy tells it",
            "probes, blocks for 10m",
            "refused with 403 filtered by probes");
    assertThat(
            Run.levee("explain", example("07-plans"), "GET", "/", "-H", "X-Api-Key: pro-sample-key")
                .out())
        .contains("key:pro from 203.0.113.7, plan pro", "month: 100000 per calendar month")
        .doesNotContain("sample-key");
    assertThat(
            Run.levee("explain", example("13-throttle-then-ban"), "GET", "www.example.com").out())
        .contains(
            "site: 10 per 1s, bucket of 100", "misses: past 2/s with status 404, blocks for 10m");
    assertThat(Run.levee("explain", example("08-billable"), "GET", "/v1/status").out())
        .contains("exempt");
  }

  @Test
  void explainRefusesWhatIsNoRequest() {
    assertThat(Run.levee("explain", example("04-media"), "/login", "POST").status()).isEqualTo(2);
    assertThat(Run.levee("explain", example("04-media"), "GET", "/", "--ip", "localhost").err())
        .contains("is not an address");
  }
}
