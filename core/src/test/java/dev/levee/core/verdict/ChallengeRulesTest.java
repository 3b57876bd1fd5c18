package dev.levee.core.verdict;

import static dev.levee.core.event.Event.ChallengeStep.CHALLENGED;
import static dev.levee.core.event.Event.ChallengeStep.PASSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Filters and limits with {@code action: challenge}. */
class ChallengeRulesTest {
  private static final String KEY = "a-key-that-is-long-enough";
  private static final String FILTER = "filters: [{ name: ask, match: /**, action: challenge }]";
  private static final String LIMIT = "limits: [{ name: ask, rate: 0/1m, action: challenge }]";

  private static Pod pod(String rules) {
    return new Pod(
        "challenge: { difficulty: 1 }\nkeys: [{ name: acme, key: " + KEY + " }]\n" + rules);
  }

  @ParameterizedTest
  @ValueSource(strings = {FILTER, LIMIT, FILTER + "\nresponses: { html: false }"})
  void holdersVerifiedClientsAndPreflightsGoThroughAndProgramsAreTold(String rule) {
    Pod pod = pod(rule);
    Visitor visitor = new Visitor(pod, Pod.CLIENT).earnPass("/");
    assertThat(pod.events)
        .extracting(Event::detail)
        .containsExactly(
            new Event.Challenge(CHALLENGED, "ask", null), new Event.Challenge(PASSED, "ask", null));

    assertThat(visitor.open("GET /").status()).isEqualTo(200);
    assertThat(pod.ask("GET /").key(KEY).status()).isEqualTo(200);
    assertThat(
            pod.ask("OPTIONS /")
                .with("Origin", "https://a.example")
                .with("Access-Control-Request-Method", "PUT")
                .status())
        .isEqualTo(200);
    Answer program = pod.ask("GET /").with("Accept", "text/html").send();
    assertThat(program.body).contains("\"status\":403,\"code\":\"challenge_required\"");
    assertThat(program.verdict.outcome()).isEqualTo(Outcome.CHALLENGED);
  }

  @ParameterizedTest
  @ValueSource(strings = {FILTER, LIMIT})
  void inShadowModeOnlyThoseWhoWouldBeAskedAreReported(String rule) {
    Pod pod = pod(rule.replace("action", "mode: shadow, action"));

    assertThat(pod.ask("GET /").status()).isEqualTo(200);
    assertThat(pod.ask("GET /").key(KEY).status()).isEqualTo(200);

    assertThat(pod.seen(Event.LimitReached.class))
        .extracting(Event.LimitReached::cause)
        .containsExactly(Event.Cause.SHADOW);
  }

  @ParameterizedTest
  @ValueSource(strings = {FILTER, LIMIT})
  void aChallengeHidesNoProbeAndAPassIsNoSignIn(String rule) {
    Pod pod = pod(rule);
    pod.ask("GET /.env").send();
    Visitor scanner = new Visitor(pod, Pod.CLIENT).earnPass("/");
    scanner.fetch("GET /").send();
    scanner.fetch("GET /missing").answered(404).send();

    assertThat(pod.events)
        .filteredOn(
            event -> event.detail() instanceof Event.ResponseSeen seen && seen.status() != 200)
        .extracting(Event::request)
        .noneMatch(request -> request.traits().contains(Trait.SIGNED_IN))
        .extracting(request -> request.path() + " " + request.traits().contains(Trait.PASS_HOLDER))
        .containsExactly("/.env false", "/missing true");
  }

  @Test
  void aGlobalLimitTurnsItselfOnAndOffAndHoldersUseNoneOfIt() {
    Pod pod = pod("limits: [{ rate: 3/s, per: global, action: challenge }]");
    assertThat(pod.ask("GET /").admitted(5)).isEqualTo(3);
    Visitor visitor = new Visitor(pod, "198.51.100.1").earnPass("/");

    pod.pass(1000);

    assertThat(visitor.fetch("GET /").admitted(50)).isEqualTo(50);
    assertThat(pod.ask("GET /").admitted(5)).isEqualTo(3);
    assertThat(pod.seen(Event.LimitReached.class)).isEmpty();
  }

  @Test
  void aLimitThatRefusesWinsOverOneThatChallengesAndStaysEvidence() {
    Pod pod =
        pod("limits: [{ name: ask, quota: 1/day, action: challenge }, { name: hard, rate: 1/s }]");
    pod.ask("GET /").send();

    assertThat(pod.ask("GET /").send().code).isEqualTo("rate_limit_exceeded");
    assertThat(pod.seen(Event.LimitReached.class))
        .extracting(Event.LimitReached::limit)
        .containsExactly("hard");
    pod.pass(1000);
    assertThat(new Visitor(pod, Pod.CLIENT).earnPass("/").fetch("GET /").admitted(3)).isOne();
  }

  @Test
  void aLaterFilterThatRefusesWinsOverOneThatChallenges() {
    Pod pod = pod("filters: [{ match: /**, action: challenge }, { match: /.env, block_for: 1h }]");
    Visitor visitor = new Visitor(pod, Pod.CLIENT).earnPass("/");

    assertThat(pod.ask("GET /.env").send().code).isEqualTo("filtered");
    assertThat(visitor.open("GET /").send().code).isEqualTo("blocked");
  }
}
