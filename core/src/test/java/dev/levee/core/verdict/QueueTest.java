package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QueueTest {
  private final Pod pod =
      new Pod("limits: [{ rate: 1/s, algorithm: fixed, queue: { size: 3, wait: 5s } }]");
  private final long start = pod.nowMillis;

  private List<Answer> send(int requests) {
    return IntStream.range(0, requests).mapToObj(i -> pod.ask("GET /").send()).toList();
  }

  @Test
  void waitersGoInOrderAndAFullLineRefusesWithATrueWait() {
    List<Answer> answers = send(5);
    assertThat(answers.get(4).number("Retry-After")).isEqualTo(4);
    assertThat(pod.ask("GET /").from("198.18.0.1").status()).isEqualTo(200);
    pod.pass(4000);
    assertThat(answers.subList(0, 4))
        .extracting(answer -> answer.decidedAtMillis - start)
        .containsExactly(0L, 1000L, 2000L, 3000L);
    assertThat(pod.ask("GET /").status()).isEqualTo(200);
  }

  @Test
  void aNewcomerCannotTakeTheUnitThatTheHeadWaitsFor() {
    List<Answer> answers = send(2);
    pod.nowMillis += 1000;
    Answer newcomer = pod.ask("GET /").send();
    pod.pass(0);
    assertThat(answers.get(1).admitted()).isTrue();
    assertThat(newcomer.waiting()).isTrue();
  }

  @Test
  void aClientThatLeavesFreesItsPlaceAndUsesNothing() {
    List<Answer> answers = send(4);
    answers.get(1).leave();
    answers.get(2).leave();
    Answer late = pod.ask("GET /").send();
    pod.pass(9000);
    assertThat(List.of(answers.get(3), late))
        .extracting(answer -> answer.decidedAtMillis - start)
        .containsExactly(1000L, 2000L);
    assertThat(answers.subList(1, 3)).allMatch(Answer::waiting);
  }

  @Test
  void aWaitThatCannotSucceedIsRefusedAtOnce() {
    pod.reload("limits: [{ rate: 1/1m, queue: { size: 3, wait: 5s } }]");
    assertThat(send(2)).extracting(answer -> answer.status).containsExactly(200, 429);
  }

  @Test
  void aFreedSlotWakesTheHeadAndTheRestTimeOut() {
    pod.reload("limits: [{ concurrent: 1, queue: { size: 3, wait: 2s } }]");
    List<Answer> answers =
        IntStream.range(0, 4).mapToObj(i -> pod.ask("GET /").slowly().send()).toList();
    pod.pass(510);
    answers.get(0).finish(200);
    pod.pass(5000);
    assertThat(answers)
        .extracting(answer -> answer.decidedAtMillis - start)
        .containsExactly(0L, 510L, 2000L, 2000L);
    assertThat(answers).extracting(Answer::admitted).containsExactly(true, true, false, false);
    assertThat(pod.seen(Event.LimitReached.class)).hasSize(2);
  }

  @Test
  void aClientThatWaitsOnItsOwnRateHoldsUpNobodyElse() {
    pod.reload(
        """
        limits:
          - { concurrent: 1, per: global, queue: { size: 9, wait: 20s } }
          - { rate: 1/6s, algorithm: fixed, queue: { size: 5, wait: 20s } }
        """);
    Answer busy = pod.ask("GET /").slowly().send();
    Answer first = pod.ask("GET /").from("198.18.0.1").send();
    List<Answer> eager = send(3);
    Answer second = pod.ask("GET /").from("198.18.0.2").send();
    pod.pass(1500);
    busy.finish(200);
    pod.pass(30_000);

    assertThat(List.of(first, second))
        .allMatch(answer -> answer.admitted() && answer.decidedAtMillis - start == 1500);
    assertThat(eager).allMatch(Answer::admitted);
    assertThat(eager)
        .extracting(answer -> answer.decidedAtMillis - start)
        .containsExactly(6000L, 12_000L, 18_000L);
  }

  @Test
  void aWaiterThatChangesLinesKeepsItsTurnAndEveryDeadlineHolds() {
    pod.reload(
        """
        limits:
          - { concurrent: 1, per: global, queue: { size: 9, wait: 5s } }
          - { rate: 1/2s, algorithm: fixed, queue: { size: 5, wait: 20s } }
        """);
    pod.ask("GET /").send();
    Answer early = pod.ask("GET /").slowly().send();
    pod.pass(1000);
    Answer busy = pod.ask("GET /").from("198.18.0.1").slowly().send();
    Answer later = pod.ask("GET /").from("198.18.0.2").send();
    pod.pass(2000);
    busy.finish(200);
    pod.pass(30_000);

    assertThat(early.admitted()).isTrue();
    assertThat(early.decidedAtMillis - start).isEqualTo(3000);
    assertThat(later.status).isEqualTo(429);
    assertThat(later.decidedAtMillis - start).isEqualTo(6000);
  }

  @Test
  void allLinesTogetherAreCapped() {
    pod.reload("limits: [{ concurrent: 1, queue: { size: 10000, wait: 1m } }]");
    long waiting =
        IntStream.range(0, Queues.MAX_WAITING + 50)
            .filter(i -> pod.ask("GET /").from("198.18.0." + i % 2).slowly().send().waiting())
            .count();
    assertThat(waiting).isEqualTo(Queues.MAX_WAITING);
  }
}
