package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockAfterTest {
  private static final String RATE = "rate: 5/1m, count: { status: 401 }";
  private static final String BLOCK = ", block_after: 10/1m, block_for: 10m";

  /** Sends them all at once. The app answers each after 100 ms. */
  private static List<Answer> race(Pod pod, int requests, int status) {
    List<Answer> all =
        IntStream.range(0, requests).mapToObj(i -> pod.ask("POST /").slowly().send()).toList();
    List<Answer> open = new ArrayList<>(all);
    for (int round = 0; round < 100; round++) {
      pod.pass(100);
      List<Answer> atApp = open.stream().filter(Answer::admitted).toList();
      open.removeAll(atApp);
      atApp.forEach(answer -> answer.finish(status));
    }
    return all;
  }

  @ParameterizedTest
  @ValueSource(strings = {"", BLOCK, ", block_for: 10m", BLOCK + ", algorithm: fixed"})
  void guessesInParallelStopAtTheRate(String more) {
    Pod pod = new Pod("limits: [{ " + RATE + more + " }]");

    assertThat(race(pod, 50, 401))
        .noneMatch(Answer::waiting)
        .filteredOn(Answer::admitted)
        .hasSize(5);
    assertThat(pod.ask("POST /").send().code)
        .isEqualTo(more.isEmpty() ? "rate_limit_exceeded" : "blocked");
  }

  @Test
  void requestsThatAreMerelyInFlightWaitTheirTurnAndEarnNoBlock() {
    Pod pod = new Pod("limits: [{ " + RATE + BLOCK + " }]");

    assertThat(race(pod, 50, 200)).allMatch(Answer::admitted);
    assertThat(race(pod, 300, 200)).filteredOn(Answer::admitted).hasSize(105);
    assertThat(pod.decisions.list()).isEmpty();
  }

  @Test
  void aResetFreesWhatWasReservedToo() {
    Pod pod = new Pod("limits: [{ " + RATE + BLOCK + " }]");
    pod.ask("POST /").answered(401).admitted(5);

    pod.usage().reset(Pod.CLIENT).toCompletableFuture().join();

    assertThat(pod.ask("POST /").answered(401).admitted(6)).isEqualTo(5);
  }

  @Test
  void eachCallOfALoginBatchIsAnAttempt() {
    Pod pod = new Pod("tiers: [{ login: true, limits: [{ block_after: 3/1m, block_for: 1m }] }]");

    assertThat(pod.ask("POST /").json("[{}, {}]").status()).isEqualTo(200);
    assertThat(pod.ask("POST /").json("[{}, {}]").send().code).isEqualTo("blocked");
    assertThat(pod.ask("POST /").from("198.18.0.1").json("[{}, {}, {}, {}]").send().code)
        .isEqualTo("blocked");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "count: { status: 404 }, ", "rate: 100/1m, count: { status: 404 }, "})
  void inShadowModeItReportsEachBlockAndMakesNone(String more) {
    Pod pod =
        new Pod(
            "limits: [{ name: trial, "
                + more
                + "block_after: 3/1m, block_for: 1m, mode: shadow }]");

    assertThat(pod.ask("GET /").answered(404).admitted(7)).isEqualTo(7);

    assertThat(pod.decisions.list()).isEmpty();
    assertThat(pod.seen(Event.LimitReached.class))
        .containsExactly(new Event.LimitReached("trial", RefusalCode.BLOCKED, Event.Cause.SHADOW));
  }
}
