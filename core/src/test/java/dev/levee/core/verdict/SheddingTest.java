package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.overload.Priority;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the gate does for a request that it admitted and an overloaded app never got. */
class SheddingTest {
  private static Verdict.Admitted admit(Pod pod, String line) {
    return (Verdict.Admitted) pod.ask(line).slowly().send().verdict;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rate: 2/1m",
        "rate: 2/1m, algorithm: token_bucket",
        "quota: 2/day",
        "rate: 2/1m, count: { status: 2xx }",
        "rate: 2/1m, count: { status: [2xx, 5xx] }",
        "rate: 2/1m, block_after: 3/1m, block_for: 1h"
      })
  void aShedRequestUsesNoAllowanceAndIsNoEvidence(String limit) {
    Pod pod = new Pod("tiers: [{ match: POST /login, login: true, limits: [{ " + limit + " }] }]");
    for (int i = 0; i < 10; i++) {
      Verdict.Admitted request = admit(pod, "POST /login");
      assertThat(request.shed(1000).status()).isEqualTo(503);
      request.finished();
    }
    assertThat(pod.events).isEmpty();

    assertThat(pod.ask("POST /login").send().status).isEqualTo(200);
    assertThat(pod.ask("POST /login").send().status).isEqualTo(200);
    assertThat(pod.ask("POST /login").send().status).isEqualTo(429);
  }

  @Test
  void aRequestHasItsTiersPriorityAndAnAmbiguousOneTheLowest() {
    Pod pod = Pod.example("22-overload");
    assertThat(admit(pod, "POST /checkout/pay").priority()).isEqualTo(Priority.HIGH);
    assertThat(admit(pod, "GET /items").priority()).isEqualTo(Priority.NORMAL);
    assertThat(admit(pod, "GET /suggestions/1").priority()).isEqualTo(Priority.LOW);
    assertThat(admit(pod, "GET /checkout/../suggestions/1").priority()).isEqualTo(Priority.LOW);
  }

  @Test
  void theReplyTellsTheWaitAndTheWholeAllowance() {
    Reply reply = admit(new Pod("limits: [5/1m]"), "GET /").shed(6500);
    assertThat(reply.code()).isEqualTo(RefusalCode.OVERLOADED);
    assertThat(reply.headers())
        .contains(new Header("Retry-After", "7"), new Header("X-RateLimit-Remaining", "5"));
  }
}
