package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MatchingTest {
  private final Pod pod =
      new Pod(
          """
          exempt: [/health/**, GET /ping]
          responses: { cors: { origins: ["https://*.example.com"], credentials: true } }
          tiers:
            - { name: login, match: POST /login, limits: [5/1m] }
            - { name: page, match: GET /page, limits: [5/1m] }
            - { name: files, match: "/files/{id}.zip", limits: [5/1m] }
            - { name: api, match: /api/**, limits: [5/1m] }
          """);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/login/",
        "/LOGIN",
        "//login",
        "/%6cogin",
        "/login;a=1",
        "/./login",
        "/a/../login",
        "/a/%2e%2e/login",
        "/login?x=1",
        "/login#x",
        "http://example.com/login",
        "/%256cogin",
        "/login%20",
        "/a\\..\\login",
        "/health/..;/login",
        "/health/../login",
        "/health/%2e%2e%2flogin"
      })
  void everySpellingMeetsTheTier(String target) {
    assertThat(pod.ask("POST /login").admitted(5)).isEqualTo(5);
    assertThat(pod.ask("POST " + target).status()).isEqualTo(429);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/HEALTH/a",
        "//health/a",
        "/health/a;b",
        "/%68ealth/a",
        "/health/./a",
        "/ping/",
        "/healthy"
      })
  void anExemptionMatchesOnlyAsWritten(String target) {
    assertThat(pod.ask("GET " + target).send().verdict.outcome()).isEqualTo(Outcome.ALLOWED);
    assertThat(pod.ask("GET /health/a%20b?c").send().verdict.outcome()).isEqualTo(Outcome.EXEMPT);
  }

  @Test
  void anAmbiguousPathPaysEachTierThatItCouldMean() {
    assertThat(pod.ask("POST /api/../login").admitted(9)).isEqualTo(5);
    assertThat(pod.ask("POST /login").status()).isEqualTo(429);
    assertThat(pod.ask("GET /api/a").status()).isEqualTo(429);
  }

  @Test
  void aParameterCanBePartOfASegment() {
    assertThat(pod.ask("GET /files/7.zip").send().verdict.tier()).isEqualTo("files");
    assertThat(pod.ask("GET /files/7.txt").send().verdict.tier()).isNull();
  }

  @Test
  void headCountsOnceOnAGetTier() {
    assertThat(pod.ask("HEAD /page").admitted(3) + pod.ask("GET /page").admitted(9)).isEqualTo(5);
  }

  @Test
  void aPreflightUsesNoAllowanceAndTheOriginCanReadTheRefusal() {
    Ask preflight =
        pod.ask("OPTIONS /api/a")
            .with("Origin", "https://app.example.com")
            .with("Access-Control-Request-Method", "PUT");
    assertThat(preflight.admitted(20)).isEqualTo(20);
    Ask call = pod.ask("PUT /api/a").with("Origin", "https://app.example.com");
    assertThat(call.admitted(9)).isEqualTo(5);
    Answer refused = call.send();
    assertThat(refused.headers)
        .containsEntry("Access-Control-Allow-Origin", "https://app.example.com")
        .containsEntry("Access-Control-Allow-Credentials", "true");
    assertThat(refused.headers.get("Access-Control-Expose-Headers"))
        .contains("Retry-After", "X-RateLimit-Remaining", "RateLimit-Policy");
    assertThat(pod.ask("PUT /api/a").with("Origin", "https://example.com.evil.test").send().headers)
        .doesNotContainKey("Access-Control-Allow-Origin");

    pod.decisions.add(
        Decision.block(Pod.CLIENT, Decision.MANUAL, pod.nowMillis, pod.nowMillis + 1000, ""));
    assertThat(preflight.send()).matches(answer -> !answer.admitted() && answer.status == 204);
    assertThat(call.send().headers).containsKey("Access-Control-Allow-Origin");
  }

  @Test
  void anOptionsRequestThatIsNoPreflightIsCounted() {
    assertThat(pod.ask("OPTIONS /api/a").admitted(9)).isEqualTo(5);
    Ask disguised =
        pod.ask("OPTIONS /api/a")
            .with("Origin", "null")
            .with("Access-Control-Request-Method", "PUT")
            .with("Content-Length", "9");
    assertThat(disguised.status()).isEqualTo(429);
  }

  @Test
  void aRepeatedHeaderCannotBuyAnExemptionOrDodgeAFilter() {
    pod.reload(
        "exempt: { header: { X-Env: test } }\nfilters: [{ match: { header: { X-Env: prod } } }]");
    assertThat(pod.ask("GET /").with("X-Env", "test").with("X-Env", "PROD").status())
        .isEqualTo(403);
  }

  @Property(seed = "7", tries = 200)
  void theIndexFindsTheFirstTierThatMatches(@ForAll long seed) {
    Random random = new Random(seed);
    StringBuilder config = new StringBuilder("tiers:\n");
    List<Pattern> model = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      String pattern = path(random, "a", "b", "*", "**", "a*");
      config
          .append("  - { name: t")
          .append(i)
          .append(", match: \"")
          .append(pattern)
          .append("\" }\n");
      model.add(
          Pattern.compile(
              pattern
                  .replace("/**", "(/\\w+)#")
                  .replace("/*", "/\\w+")
                  .replace("a*", "a\\w#")
                  .replace('#', '*')));
    }
    pod.reload(config.toString());
    for (int i = 0; i < 20; i++) {
      String path = path(random, "a", "b", "ab", "c");
      String first =
          IntStream.range(0, 6)
              .filter(tier -> model.get(tier).matcher(path).matches())
              .mapToObj(tier -> "t" + tier)
              .findFirst()
              .orElse(null);
      assertThat(pod.ask("GET " + path).send().verdict.tier())
          .as("%s in %s", path, config)
          .isEqualTo(first);
    }
  }

  private static String path(Random random, String... segments) {
    return random
        .ints(1 + random.nextInt(4), 0, segments.length)
        .mapToObj(i -> "/" + segments[i])
        .collect(Collectors.joining());
  }
}
