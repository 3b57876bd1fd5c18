package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.login.LoginOutcome;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DecisionsTest {
  private static final String CONFIG =
      """
      clients: { trusted_proxies: [198.18.0.1] }
      detector: { never_block: [192.0.2.0/24] }
      keys: [{ name: acme, key: k }]
      exempt: [/health]
      filters: [{ name: php, match: /**/*.php, block_for: 5m }]
      tiers:
        - name: login
          match: POST /login
          login: { account: json.email }
          limits: [10/1m per api_key, { quota: 8/day }, 9/1m per global]
      """;

  private final Pod pod = new Pod(CONFIG);

  private void block(String target, String scenario) {
    pod.decisions.add(
        Decision.block(target, scenario, pod.nowMillis, pod.nowMillis + 60_000, "test"));
  }

  private void tighten(double factor) {
    pod.decisions.add(
        new Decision(
            Decision.Action.TIGHTEN,
            "login",
            "flood",
            pod.nowMillis,
            pod.nowMillis + 600_000,
            factor,
            ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1",
        "::1",
        "169.254.0.9",
        "fe80::1",
        "10.1.2.3",
        "172.31.0.1",
        "192.168.0.1",
        "fd00::1",
        "100.64.0.1",
        "198.18.0.1",
        "192.0.2.9"
      })
  void aSparedAddressIsRefusedButNeverBlockedAutomatically(String address) {
    assertThat(pod.ask("GET /a.php").from(address).send().code).isEqualTo("filtered");
    assertThat(pod.decisions.list()).isEmpty();
    assertThat(pod.events).allMatch(event -> event.request().neverBlock());
    block(address, "hammering");
    assertThat(pod.ask("GET /").from(address).status()).isEqualTo(200);
    block(address, Decision.MANUAL);
    assertThat(pod.ask("GET /").from(address).send().code).isEqualTo("blocked");
  }

  @Test
  void aVerifiedClientIsActedOnByItsIdentity() {
    pod.ask("GET /a.php").key("k").send();
    assertThat(pod.seen(Event.Blocked.class))
        .extracting(event -> event.decision().target())
        .containsExactly("key:acme");
    assertThat(pod.ask("GET /").key("k").from("10.0.0.1").status()).isEqualTo(403);
    assertThat(pod.ask("GET /").status()).isEqualTo(200);
    pod.pass(300_000);
    block("203.0.113.0/24", "swarm");
    assertThat(pod.ask("GET /").status()).isEqualTo(403);
    assertThat(pod.ask("GET /").key("k").status()).isEqualTo(200);
  }

  @Test
  void pollingDoesNotLengthenABlockOrCountAsEvidence() {
    pod.ask("GET /a.php").send();
    pod.events.clear();
    for (int second = 0; second < 300; second++, pod.pass(1000)) {
      assertThat(pod.ask("GET /a.php").send().number("Retry-After")).isEqualTo(300 - second);
      assertThat(pod.ask("GET /health").status()).isEqualTo(200);
    }
    assertThat(pod.events).isEmpty();
    assertThat(pod.ask("GET /").status()).isEqualTo(200);
  }

  @Test
  void aTighteningLowersOnlyPerClientRatesOfAnonymousClients() {
    tighten(0.2);
    assertThat(pod.ask("POST /login").admitted(9)).isEqualTo(2);
    assertThat(pod.seen(Event.LimitReached.class))
        .hasSize(7)
        .allMatch(event -> event.cause() == Event.Cause.TIGHTENING);
    assertThat(pod.ask("POST /login").key("k").admitted(9)).isEqualTo(6);
    tighten(0.001);
    assertThat(pod.ask("POST /login").from("198.18.5.5").admitted(9)).isEqualTo(1);
  }

  @Test
  void aTierWithNoRateOfItsOwnIsTightenedOnTheServiceWideOne() {
    pod.reload("limits: [10/1m]\ntiers: [{ name: login, match: /login }]");
    tighten(0.5);
    assertThat(pod.ask("POST /login").admitted(20)).isEqualTo(5);
    assertThat(pod.ask("GET /").admitted(20)).isEqualTo(5);
  }

  @Test
  void aLoginTierReportsAttemptsByAccount() {
    pod.ask("POST /login").json("{'email': ' Ann '}").answered(401).send();
    pod.ask("POST /login").answered(302).send();
    assertThat(pod.seen(Event.LoginAttempted.class))
        .containsExactly(
            new Event.LoginAttempted(pod.hash.of("ann"), 401, LoginOutcome.FAILURE),
            new Event.LoginAttempted(null, 302, LoginOutcome.UNKNOWN));
  }

  @Test
  void aKeyIsReportedOnceAMinuteForEachAddress() {
    pod.ask("GET /").key("k").admitted(5);
    pod.ask("GET /").key("k").from("198.18.5.5").admitted(5);
    pod.pass(60_000);
    pod.ask("GET /").key("k").admitted(5);
    assertThat(pod.seen(Event.KeyUsed.class)).hasSize(3);
  }

  @Test
  void aCountedLimitBlocksAClientThatKeepsTrying() {
    pod.reload(
        "limits: [{ rate: 2/1m, count: { status: 401 }, block_after: 4/1m, block_for: 1m }]");
    assertThat(pod.ask("GET /").admitted(20)).isEqualTo(20);
    assertThat(IntStream.range(0, 6).map(i -> pod.ask("GET /").answered(401).status()))
        .containsExactly(401, 401, 429, 429, 429, 403);
  }

  @Test
  void theOffSwitchLeavesKeysRequired() {
    pod.reload(
        "enabled: false\nkeys: [{ name: a, key: k }]\ntiers: [{ require: key, limits: [0/s] }]");
    assertThat(pod.ask("GET /").status()).isEqualTo(401);
    assertThat(pod.ask("GET /").key("k").status()).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({"UNCHECKED, 200", "UNAVAILABLE, 503"})
  void anOutageIsNoEvidence(ChargeResult.Status status, int expected) {
    LimitStore away =
        (LimitStore)
            java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {LimitStore.class},
                (store, method, arguments) -> {
                  @SuppressWarnings("unchecked")
                  Consumer<ChargeResult> done = (Consumer<ChargeResult>) arguments[1];
                  done.accept(new ChargeResult(status, List.of(), 0));
                  return null;
                });
    pod.reload("limits: [{ concurrent: 1, block_after: 1/s, block_for: 1m }]");
    pod.gate = pod.gate.on(away, pod.events::add);
    assertThat(IntStream.range(0, 3).map(i -> pod.ask("GET /").status())).containsOnly(expected);
    assertThat(pod.events).isEmpty();
  }
}
