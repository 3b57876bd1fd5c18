package dev.levee.cli.init;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Run;
import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InitCommandTest {
  @TempDir Path folder;

  private static String line(
      String peer, int second, String request, int status, String agent, String visitor) {
    return String.format(
        Locale.ROOT,
        "%s - - [21/Dec/2026:10:%02d:%02d +0000] \"%s HTTP/1.1\" %d 12 \"-\" \"%s\" \"%s\"%n",
        peer,
        second / 60,
        second % 60,
        request,
        status,
        agent,
        visitor);
  }

  /** Saves a config that {@code check} has no word against, as its owner would enforce it. */
  private String enforced(String config) throws IOException {
    Run check =
        Run.levee("check", Files.writeString(folder.resolve("first.yaml"), config).toString());
    assertThat(check.status()).as(check.err()).isZero();
    assertThat(check.out() + check.err()).doesNotContain("warning");
    return Files.writeString(
            folder.resolve("levee.yaml"), config.replaceAll("(?m)^ +mode: .*\\n", ""))
        .toString();
  }

  @Test
  void withoutLogsItPrintsAShortConfigThatOnlyReports() throws IOException {
    String config = Run.levee("init", "--upstream", "http://127.0.0.1:8000").out();
    assertThat(config).contains("upstream: http://127.0.0.1:8000", "mode: shadow", "mode: observe");
    assertThat(config.lines()).hasSizeLessThan(45);
    assertThat(Run.levee("check", enforced(config)).status()).isZero();
  }

  @Test
  void findsTheBalancerTheHealthCheckAndTheLoginAndLeavesRoomForOrdinaryClients()
      throws IOException {
    StringBuilder log = new StringBuilder();
    for (int second = 0; second < 120; second++) {
      log.append(line("10.0.0.9", second, "GET /internal/probe", 200, "kube-probe/1.34", "-"));
      log.append(
          line(
              "10.0.0.5",
              second,
              "GET /page" + second,
              200,
              "Mozilla/5.0",
              "198.51.100." + second));
      for (int n = 0; n < 20; n++) {
        log.append(line("10.0.0.5", second, "GET /search", 200, "flood", "203.0.113.66"));
        log.append(
            n < 7
                ? line(
                    "10.0.0.5",
                    second,
                    "GET /photos/" + second + "-" + n,
                    200,
                    "Mozilla/5.0",
                    "192.0.2.7")
                : "");
      }
      log.append(
          second < 8
              ? line("10.0.0.5", second, "POST /users/sign_in", 302, "Mozilla/5.0", "192.0.2.8")
              : "");
      log.append(line("10.0.0.5", second, "POST /users/sign_in", 401, "guesser", "203.0.113.99"));
      log.append(line("10.0.0.5", second, "POST /x]:%0a/login", 200, "vandal", "203.0.113.98"));
    }
    String file = Files.writeString(folder.resolve("access.log"), log).toString();
    String config = Run.levee("init", file).out();
    assertThat(config)
        .contains(
            "- 10.0.0.5 ",
            "- GET /internal/probe ",
            "- POST /users/sign_in ",
            "192.0.2.7, sent 427 requests",
            "rate: 900/1m",
            "192.0.2.8, sent 8 logins",
            "rate: 20/1m")
        .doesNotContain("/x]");
    assertThat(Run.levee("replay", file, "--config", enforced(config)).out())
        .contains("203.0.113.66", "203.0.113.99")
        .doesNotContain("192.0.2.", "198.51.100.");
  }

  @Test
  void aBalancerThatHidesItsVisitorsIsPointedOut() throws IOException {
    String log =
        IntStream.range(0, 50)
            .mapToObj(n -> line("10.0.0.5", n, "GET /", 200, "curl", "-"))
            .collect(Collectors.joining());
    String config =
        Run.levee("init", Files.writeString(folder.resolve("access.log"), log).toString()).out();
    assertThat(config)
        .contains("- 10.0.0.5 ", "The log does not name the visitors behind 10.0.0.5", "# tiers:");
    enforced(config);
  }

  @ParameterizedTest
  @ValueSource(strings = {"wordpress-2025.log", "blog-2015.log"})
  void itsLimitsRefuseNoInnocentClientOfARealLog(String name) throws IOException {
    String log = TestData.outside("logs/" + name).toString();
    String report =
        Run.levee(
                "replay", log, "--top", "10000", "--config", enforced(Run.levee("init", log).out()))
            .out();
    JsonObject labels =
        new JsonObject(Files.readString(TestData.outside("logs/labels.json"))).getJsonObject(name);
    assertThat(labels.getJsonArray("innocent"))
        .isNotEmpty()
        .noneMatch(client -> report.contains(" " + client + " "));
    assertThat(labels.getJsonArray("abusive"))
        .allMatch(client -> report.contains(" " + client + " "));
  }
}
