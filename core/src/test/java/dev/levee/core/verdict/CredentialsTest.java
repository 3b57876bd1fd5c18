package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.User;
import dev.levee.core.decision.Decision;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Requests with several keys or tokens, of which an app might believe any. */
class CredentialsTest {
  private static final String TOKEN = "eyJ.ann.signature";

  private final Pod pod =
      new Pod(
          """
          clients:
            api_key: { header: X-Api-Key, query: key }
            jwt: { secret: 0123456789abcdef0123456789abcdef, cookie: session }
          keys:
            - { name: good, key: good, scopes: [read] }
            - { name: other, key: other }
            - { name: old, key: old, org: gone, expires: 2027-01-16 }
            - { name: stopped, key: stopped, org: gone, blocked_until: 2030-01-01 }
            - { name: monitor, key: monitor }
          exempt: [{ key: [old, monitor] }, { org: gone }, /health]
          tiers:
            - { name: scoped, match: /scoped, require: { scope: read } }
            - { name: api, match: /api, require: key, limits: [3/1m per api_key] }
          """);

  CredentialsTest() {
    pod.tokens.put(TOKEN, Map.of("sub", "ann", "scope", "read"));
  }

  private void block(String client) {
    pod.decisions.add(
        Decision.block(client, Decision.MANUAL, pod.nowMillis, pod.nowMillis + 60_000, ""));
  }

  @Test
  void aKeyIsExemptOnlyWhileItIsValid() {
    assertThat(pod.ask("GET /api").key("old").admitted(9)).isEqualTo(9);
    pod.moveTo("2027-01-16T00:00:00Z");
    assertThat(pod.ask("GET /api").key("old").send().code).isEqualTo("api_key_expired");
    assertThat(pod.ask("GET /api").key("stopped").send().code).isEqualTo("api_key_blocked");
    assertThat(pod.ask("GET /health").key("old").status()).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({
    "good, stopped, api_key_blocked",
    "good, old, api_key_expired",
    "good, guess, invalid_api_key",
    "good, other, blocked",
    "monitor, stopped, api_key_blocked",
    "monitor, guess, invalid_api_key"
  })
  void aGoodKeyDoesNotCarryABadOneIn(String good, String bad, String code) {
    pod.moveTo("2027-02-01T00:00:00Z");
    block("key:other");
    assertThat(
            List.of(
                pod.ask("GET /api").key(good).key(bad),
                pod.ask("GET /api").key(bad).key(good),
                pod.ask("GET /api").key(good + ", " + bad),
                pod.ask("GET /api").key(good).with("X_Api-Key", bad),
                pod.ask("GET /api?key=" + bad).key(good),
                pod.ask("GET /api?key=" + good + "&key=" + bad)))
        .extracting(ask -> ask.send().code)
        .containsOnly(code);
  }

  @Test
  void guessesBesideAGoodKeyBlockTheAddressAndNotTheKey() {
    IntStream.range(0, 10).forEach(n -> pod.ask("GET /api").key("good").key("guess" + n).send());
    assertThat(pod.decisions.list()).extracting(Decision::target).containsExactly(Pod.CLIENT);
    assertThat(pod.ask("GET /api").key("good").key("guess").send().code).isEqualTo("blocked");
    assertThat(pod.ask("GET /api").key("good").status()).isEqualTo(200);
  }

  @Test
  void twoGoodKeysMustBothQualifyAndBothPay() {
    assertThat(pod.ask("GET /scoped").key("good").key("other").send().code)
        .isEqualTo("scope_required");
    assertThat(pod.ask("GET /api?key=good").key("good").admitted(1)).isEqualTo(1);
    assertThat(pod.ask("GET /api").key("good").key("other").admitted(9)).isEqualTo(2);
    assertThat(pod.ask("GET /api").key("other").admitted(9)).isEqualTo(1);
  }

  @Test
  void junkBesideAValidTokenDoesNotShedItsBlock() {
    String bearer = "Bearer " + TOKEN;
    block(User.idOf("ann", pod.hash));
    assertThat(
            List.of(
                pod.ask("GET /").with("Authorization", "Basic YTpi").with("Authorization", bearer),
                pod.ask("GET /")
                    .with("Authorization", "Basic YTpi")
                    .with("Cookie", "session=" + TOKEN),
                pod.ask("GET /").with("Cookie", "session=junk; session=" + TOKEN),
                pod.ask("GET /").with("Cookie", "session=; session=\"" + TOKEN + "\""),
                pod.ask("GET /").with("Authorization", "Bearer junk, " + bearer),
                pod.ask("GET /").with("Authorization", bearer + " junk"),
                pod.ask("GET /").with("Authorization", "bearer\t" + TOKEN),
                pod.ask("GET /").with("Authorization", "JWT " + TOKEN),
                pod.ask("GET /").as("bob").with("Cookie", "session=" + TOKEN)))
        .extracting(ask -> ask.send().code)
        .containsOnly("blocked");
  }

  @Test
  void aValidTokenCannotHideBehindMoreThanAreChecked() {
    Ask ask = pod.ask("GET /");
    for (int i = 0; i < 8; i++) {
      ask.with("Cookie", "session=junk" + i);
    }
    assertThat(ask.status()).isEqualTo(200);
    assertThat(ask.with("Cookie", "session=" + TOKEN).send().code).isEqualTo("malicious_input");
  }

  @Test
  void aValidTokenDoesNotCarryAForgedOneIn() {
    assertThat(
            pod.ask("GET /scoped")
                .with("Authorization", "Bearer eyJ.admin.forged")
                .with("Cookie", "session=" + TOKEN)
                .status())
        .isEqualTo(401);
  }

  @Test
  void aPasswordOrAStaleCookieBesideAValidTokenIsNoObstacle() {
    pod.tokens.put("older", Map.of("sub", "ann"));
    assertThat(
            List.of(
                pod.ask("GET /scoped")
                    .with("Authorization", "Basic YTpi")
                    .with("Cookie", "session=" + TOKEN),
                pod.ask("GET /scoped").with("Authorization", TOKEN).with("Cookie", "session=stale"),
                pod.ask("GET /scoped")
                    .with("Authorization", TOKEN)
                    .with("Cookie", "session=older")))
        .extracting(Ask::status)
        .containsOnly(200);
  }
}
