package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.verdict.Generated.Ambiguous;
import dev.levee.core.verdict.Generated.Policy;
import dev.levee.core.verdict.Generated.Sent;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** The two rules that leave no way round a config, over generated configs and requests. */
class StrictnessPropertyTest {
  private static final int SENDS = 8;

  private static Pod pod(Policy policy) {
    Pod pod = new Pod(policy.yaml());
    pod.decisions.add(
        Decision.block("key:barred", Decision.MANUAL, pod.nowMillis, Long.MAX_VALUE, ""));
    return pod;
  }

  /** Lets every window of a generated config pass. */
  private static void forget(Pod pod) {
    pod.pass(600_000);
  }

  /**
   * Whichever way the app reads a request, sending it ambiguously gets no more through than sending
   * it plainly. Nor does it when the allowance is partly used, or when it is used afterwards.
   */
  @Property(seed = "13", tries = 70, shrinking = ShrinkingMode.OFF)
  void aRequestThatCanBeReadInTwoWaysGetsTheStricterResult(@ForAll long seed) {
    Random random = new Random(seed);
    Policy policy = Generated.policy(random);
    Pod pod = pod(policy);
    for (int i = 0; i < 12; i++) {
      Ambiguous request = Generated.ambiguous(random);
      for (Sent reading : request.readings()) {
        int plainly = reading.to(pod).admitted(SENDS);
        forget(pod);
        int before = random.nextInt(3);
        int mixed =
            reading.to(pod).admitted(before)
                + request.sent().to(pod).admitted((SENDS - before) / 2)
                + reading.to(pod).admitted(SENDS - before - (SENDS - before) / 2);
        forget(pod);
        assertThat(mixed)
            .as("%s%nread as %s, under%n%s", request.sent(), reading, policy.yaml())
            .isLessThanOrEqualTo(plainly);
      }
    }
  }

  /**
   * With one more rule, no more requests get through, and no more guesses when they are sent at
   * once. A tier is added at the end, since by design the first one that matches takes a request.
   */
  @Property(seed = "13", tries = 70, shrinking = ShrinkingMode.OFF)
  void addingARuleNeverWeakensAnother(@ForAll long seed) {
    Random random = new Random(seed);
    Policy policy = Generated.policy(random);
    Policy more = policy.withOneMoreRule(random);
    Pod before = pod(policy);
    Pod after = pod(more);
    for (int i = 0; i < 10; i++) {
      Ambiguous request = Generated.ambiguous(random);
      for (Sent sent : List.of(request.sent(), request.readings().get(0))) {
        for (int atOnce : new int[] {1, SENDS}) {
          assertThat(guesses(after, sent, atOnce))
              .as(
                  "%s, %d at once, under%n%s%nand then%n%s",
                  sent, atOnce, policy.yaml(), more.yaml())
              .isLessThanOrEqualTo(guesses(before, sent, atOnce));
        }
      }
    }
  }

  /** How many reach an app that answers each with 401 a little later. */
  private static int guesses(Pod pod, Sent sent, int atOnce) {
    List<Answer> open = new ArrayList<>();
    int reached = 0;
    for (int round = 0; round < 2 * SENDS; round++) {
      if (round * atOnce < SENDS) {
        Stream.generate(() -> sent.to(pod).slowly().send()).limit(atOnce).forEach(open::add);
      }
      List<Answer> atApp = open.stream().filter(Answer::admitted).toList();
      open.removeAll(atApp);
      atApp.forEach(answer -> answer.finish(401));
      reached += atApp.size();
      pod.pass(10);
    }
    forget(pod);
    return reached;
  }
}
