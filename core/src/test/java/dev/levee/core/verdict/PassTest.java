package dev.levee.core.verdict;

import static dev.levee.core.event.Event.ChallengeStep.CHALLENGED;
import static dev.levee.core.event.Event.ChallengeStep.FAILED;
import static dev.levee.core.event.Event.ChallengeStep.PASSED;
import static dev.levee.core.units.Units.HOUR;
import static dev.levee.core.units.Units.MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.challenge.ProofOfWork;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Solutions, passes, and the blocks that they open. */
class PassTest {
  private static final String EASY = "challenge: { difficulty: 1 }\n";

  private final Pod pod = new Pod(EASY);
  private final Visitor visitor = new Visitor(pod, Pod.CLIENT);

  private Decision block(String target, String scenario) {
    return Decision.block(target, scenario, pod.nowMillis, pod.nowMillis + 24 * HOUR, "");
  }

  private void blockEveryone() {
    pod.decisions.add(block("203.0.113.0/24", "scanning"));
    pod.decisions.add(block("2001:db8::/48", "scanning"));
  }

  @ParameterizedTest
  @ValueSource(strings = {Pod.CLIENT, "203.0.113.0/24"})
  void aBrowserPassesAnAutomaticBlockWhileProgramsStayBlocked(String target) {
    Decision block = block(target, "scanning");
    pod.decisions.add(block);

    visitor.earnPass("/");

    assertThat(visitor.open("GET /").status()).isEqualTo(200);
    assertThat(visitor.fetch("GET /app.css").status()).isEqualTo(200);
    assertThat(pod.ask("GET /").send().body)
        .isEqualTo(
            "{'type':'urn:levee:blocked','title':'This client is blocked','status':403,'code':'blocked','retry_after':86400}"
                .replace('\'', '"'));
    assertThat(pod.seen(Event.Challenge.class))
        .containsExactly(
            new Event.Challenge(CHALLENGED, "scanning", Event.PassableBlock.of(block)),
            new Event.Challenge(PASSED, "scanning", Event.PassableBlock.of(block)));
    assertThat(pod.events)
        .allSatisfy(
            event ->
                assertThat(EventFormat.decode(EventFormat.encode(event)).event()).isEqualTo(event));
  }

  @ParameterizedTest
  @ValueSource(strings = {Decision.MANUAL, Decision.FILTER, "earned with a pass"})
  void anUnpassableBlockOffersNoChallengeEvenBehindALongerPassableOne(String scenario) {
    blockEveryone();
    String spare = Visitor.ticketIn(visitor.open("GET /").send());
    visitor.earnPass("/");
    Decision block =
        Decision.block(Pod.CLIENT, scenario, pod.nowMillis, pod.nowMillis + MINUTE, "");
    pod.decisions.add(scenario.contains("pass") ? block.unpassable() : block);
    Visitor newcomer = new Visitor(pod, Pod.CLIENT);

    assertThat(visitor.open("GET /").send().body)
        .contains("in 60 seconds")
        .doesNotContain("<script");
    assertThat(newcomer.open("GET /").send().body)
        .contains("in 24 hours")
        .doesNotContain("<script");
    assertThat(newcomer.submit(spare, ProofOfWork.solve(spare)).code).isEqualTo("blocked");
    pod.pass(MINUTE);
    assertThat(visitor.open("GET /").status()).isEqualTo(200);
  }

  @Test
  void aPassDoesNotOpenABlockOnAnIdentity() {
    blockEveryone();
    pod.reload(EASY + "keys: [{ name: acme, key: a-key-that-is-long-enough }]");
    visitor.earnPass("/");
    pod.decisions.add(block("key:acme", "hammering"));

    assertThat(visitor.open("GET /").key("a-key-that-is-long-enough").send().code)
        .isEqualTo("blocked");
  }

  @ParameterizedTest
  @ValueSource(strings = {"challenge: { on_block: false }", "responses: { html: false }"})
  void theChallengeOnBlocksCanBeTurnedOff(String config) {
    blockEveryone();
    pod.reload(config);

    assertThat(visitor.open("GET /").send().body).contains("blocked").doesNotContain("ticket");
    assertThat(pod.events).isEmpty();
  }

  @Test
  void aHolderMeetsLimitsAndEarnsABlockThatCannotBePassed() {
    pod.reload(EASY + "limits: [{ rate: 3/1m, block_after: 5/1m, block_for: 10m }]");
    assertThat(pod.ask("GET /").admitted(6)).isEqualTo(3);
    pod.pass(MINUTE);
    visitor.earnPass("/");

    assertThat(visitor.fetch("GET /").admitted(6)).isEqualTo(3);

    assertThat(pod.seen(Event.Blocked.class))
        .extracting(seen -> seen.decision().passable())
        .containsExactly(true, false);
    assertThat(visitor.open("GET /").send().body).contains("blocked").doesNotContain("ticket");
  }

  @ParameterizedTest
  @CsvSource({
    "203.0.113.7, 203.0.113.8, 403",
    "2001:db8::1, 2001:db8::2, 200",
    "2001:db8::1, 2001:db8:0:1::1, 403"
  })
  void aPassHoldsOnlyOnItsAddressOrPrefix(String earnedAt, String usedAt, int status) {
    blockEveryone();
    visitor.address = earnedAt;
    visitor.earnPass("/").address = usedAt;

    assertThat(visitor.open("GET /").status()).isEqualTo(status);
  }

  @Test
  void aBrowserThatMovesBetweenTwoNetworksSolvesOnceOnEach() {
    blockEveryone();
    visitor.earnPass("/").address = "2001:db8::1";
    assertThat(visitor.fetch("GET /.levee/pass").send().body)
        .contains("\"pass\":false,\"cookie\":true,\"ticket\"");
    visitor.earnPass("/").address = Pod.CLIENT;

    assertThat(visitor.open("GET /").status()).isEqualTo(200);
  }

  @Test
  void aPassEndsOnTimeAndBelongsToOneServiceAndSecret() {
    blockEveryone();
    visitor.earnPass("/");
    pod.reload("service: other");
    assertThat(visitor.open("GET /").status()).isEqualTo(403);
    pod.reload(EASY);
    pod.hash.rekey("another secret");
    assertThat(visitor.open("GET /").status()).isEqualTo(403);
    pod.hash.rekey("secret");

    pod.pass(12 * HOUR - 1);
    assertThat(visitor.open("GET /").status()).isEqualTo(200);
    pod.pass(1);
    assertThat(visitor.open("GET /").status()).isEqualTo(403);
  }

  @Test
  void aPassWithAnyCharacterChangedGivesNothingButDoesNotHideAGoodOne() {
    blockEveryone();
    String good = visitor.earnPass("/").cookie;

    for (int i = good.indexOf('=') + 1; i < good.length(); i++) {
      String forged =
          good.substring(0, i) + (good.charAt(i) == '0' ? '1' : '0') + good.substring(i + 1);
      visitor.cookie = forged;
      assertThat(visitor.open("GET /").status()).as(forged).isEqualTo(403);
      visitor.cookie = forged + "; a=b; " + good;
      assertThat(visitor.open("GET /").status()).isEqualTo(200);
    }
  }

  @Test
  void aSolutionIsGoodBrieflyForItsOwnAddressAndDifficulty() {
    blockEveryone();
    String ticket = Visitor.ticketIn(visitor.open("GET /").send());
    String proof = ProofOfWork.solve(ticket);
    pod.reload("challenge: { difficulty: 5 }");
    String eased = Visitor.ticketIn(visitor.open("GET /").send()).replaceFirst("\\.5\\.", ".1.");

    assertThat(visitor.submit(eased, ProofOfWork.solve(eased)).status).isEqualTo(403);
    assertThat(visitor.submit(ticket, proof.replaceFirst("\\d+$", "x")).status).isEqualTo(403);
    assertThat(new Visitor(pod, "203.0.113.8").submit(ticket, proof).status).isEqualTo(403);
    pod.pass(5 * MINUTE - 1);
    assertThat(visitor.submit(ticket, proof).status).isEqualTo(200);
    pod.pass(1);
    Answer late = visitor.submit(ticket, proof);
    assertThat(late.headers).doesNotContainKey("Set-Cookie");
    assertThat(Visitor.ticketIn(late)).isNotEqualTo(ticket);
  }

  @Test
  void solutionsAreLimitedButWrongOnesKeepNoNeighbourOut() {
    blockEveryone();
    String ticket = Visitor.ticketIn(visitor.open("GET /").send());
    assertThat(pod.charges).as("what issuing stores").isEmpty();
    for (int i = 0; i < OwnRoutes.WRONG_SOLUTIONS_A_MINUTE; i++) {
      assertThat(visitor.submit(ticket, "1").status).isEqualTo(403);
    }
    assertThat(visitor.submit(ticket, "1").headers).containsEntry("Retry-After", "60");

    String proof = ProofOfWork.solve(ticket);
    for (int i = 0; i < OwnRoutes.USES_OF_A_SOLUTION; i++) {
      assertThat(visitor.submit(ticket, proof).status).isEqualTo(200);
    }
    assertThat(visitor.submit(ticket, proof).status).isEqualTo(429);
    assertThat(pod.seen(Event.Challenge.class))
        .extracting(Event.Challenge::step)
        .containsOnlyOnce(PASSED)
        .contains(FAILED);
  }

  @ParameterizedTest
  @CsvSource({
    "/.levee/challenge.js?1, 200",
    "/.levee, 404",
    "/.LEVEE/x, 404",
    "/a/../%2elevee/x, 404"
  })
  void leveesOwnRoutesNeverReachTheApp(String path, int status) {
    pod.reload("{ exempt: /**, enabled: false }");
    Answer answer = pod.ask("GET " + path).send();

    assertThat(answer.verdict).isInstanceOf(Verdict.Served.class);
    assertThat(answer.status).isEqualTo(status);
    assertThat(pod.ask("GET /.leveeish").send().admitted()).isTrue();
  }
}
