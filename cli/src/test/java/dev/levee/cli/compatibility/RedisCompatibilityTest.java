package dev.levee.cli.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Caller;
import io.vertx.core.json.JsonObject;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A sidecar and the API, on the keys that 53bbe0f left in Redis. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RedisCompatibilityTest {
  private final Upgraded system = new Upgraded();
  private Caller pod;
  private Caller visitor;
  private Caller api;

  @BeforeAll
  void start() {
    system.loadRedis("");
    pod = Caller.of(system.startSidecar(false).address().port());
    visitor = pod.from(Release.VISITOR);
    api = system.startDetector(false);
  }

  @AfterAll
  void stop() {
    system.close();
  }

  @ParameterizedTest
  @CsvSource({
    "sliding, PT1H",
    "fixed, PT1H",
    "bucket, PT1H",
    "rolling, PT24H",
    "decade, P3650D",
    "aligned,",
    "month,"
  })
  void usageGoesOnFromWhereItWas(String tier, Duration wait) {
    assertThat(visitor.statuses("/use/" + tier, 3)).containsExactly(200, 200, 429);
    if (wait != null) {
      assertWaits(visitor.get("/use/" + tier), 429, wait);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "sliding, 2001:db8:2::ffff, X-Team, blue",
    "subnet, 192.0.2.11, X-Team, blue",
    "global, 198.18.9.1, X-Team, blue",
    "header, 198.18.9.1, X-Team, red",
    "pair, 192.0.2.10, X-Team, red",
    "key, 198.18.9.1, X-Api-Key, key-of-acme",
    "org, 198.18.9.1, X-Api-Key, key-of-acme"
  })
  void eachKindOfSubjectFindsItsCounter(String tier, String address, String header, String value) {
    assertThat(pod.from(address).with(header, value).statuses("/use/" + tier, 3))
        .containsExactly(200, 200, 429);
  }

  @Test
  void aUserFindsTheirCounter() {
    Caller ann = pod.from("198.18.9.2").with("Authorization", Release.bearer("ann"));
    assertThat(ann.statuses("/use/user", 3)).containsExactly(200, 200, 429);
  }

  @Test
  void distinctValuesAreRemembered() {
    assertThat(Stream.of("d", "e", "f", "a").map(id -> visitor.status("/use/distinct?item=" + id)))
        .containsExactly(200, 200, 429, 200);
  }

  @Test
  void aLeakyBucketIsStillDraining() {
    assertThat(visitor.status("/use/leaky")).isEqualTo(429);
    assertThat(pod.from("198.18.9.3").status("/use/leaky")).isEqualTo(200);
  }

  @Test
  void aSlotThatAnOldPodHoldsIsTaken() {
    assertThat(pod.from("198.18.9.4").status("/use/slots")).isEqualTo(200);
    // A lease lasts only seconds, so it is loaded again just before the request.
    system.loadRedis("{192.0.2.20}");
    assertThat(pod.from("192.0.2.20").get("/use/slots").body()).contains("concurrency_exceeded");
  }

  @Test
  void aPenaltyHolds() {
    assertWaits(visitor.get("/use/penalty"), 429, Duration.ofHours(1));
  }

  @ParameterizedTest
  @CsvSource({
    "203.0.113.1, PT2H",
    "2001:db8:1::ffff, PT2H",
    "203.0.113.2, PT1H",
    "198.51.100.7, P3650D"
  })
  void aBlockHoldsUntilItsEnd(String address, Duration left) {
    assertWaits(pod.from(address).get("/"), 403, left);
  }

  @Test
  void blocksOnIdentitiesHold() {
    Caller elsewhere = pod.from("198.18.9.5");
    assertWaits(elsewhere.with("X-Api-Key", "key-of-leaked").get("/"), 403, Release.DECADE);
    assertWaits(
        elsewhere.with("Authorization", Release.bearer("mallory")).get("/"), 403, Release.DECADE);
  }

  @Test
  void liftedAndEndedBlocksStayOver() {
    assertThat(pod.from("198.51.100.99").status("/")).isEqualTo(200);
    assertThat(pod.from("198.18.1.1").status("/")).isEqualTo(200);
  }

  @Test
  void aTighteningHolds() {
    assertThat(visitor.statuses("/use/tight", 3)).containsExactly(200, 200, 429);
  }

  @Test
  void theApiListsTheDecisionsWithTheirReasons() {
    assertThat(Upgraded.decisions(api))
        .containsExactlyInAnyOrderElementsOf(KafkaCompatibilityTest.IN_FORCE);
    assertThat(Upgraded.list(api, "decisions"))
        .extracting(decision -> decision.getString("reason"))
        .contains("Scrapes the catalogue");
  }

  @Test
  void runTimeKeysKeepTheirSettings() {
    assertThat(Upgraded.list(api, "keys"))
        .extracting(key -> key.getString("name"))
        .containsExactlyInAnyOrder("acme", "leaked");
    assertThat(new JsonObject(api.get("/api/v1/keys/acme").body()).encode())
        .contains("\"plan\":\"pro\"", "\"org\":\"acme\"", "\"scopes\":[\"reports\"]");
    assertThat(pod.from("198.18.9.6").with("X-Api-Key", "key-of-removed").status("/use/key"))
        .isEqualTo(401);
  }

  /** The slack covers the time that the sample and this test took. */
  private static void assertWaits(HttpResponse<String> answer, int status, Duration wait) {
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(status);
    assertThat(answer.headers().firstValueAsLong("Retry-After").orElseThrow())
        .isBetween(wait.minusMinutes(10).toSeconds(), wait.toSeconds());
  }
}
