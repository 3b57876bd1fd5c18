package dev.levee.detector.scenario;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import java.util.List;

/** What the {@link ServiceStage} is told. A tier of {@code ""} is none. */
public sealed interface Signal {
  /**
   * One event as one scenario counts it.
   *
   * @param value the hash of its path, account or address, where the scenario tells those apart
   * @param offset whether it speaks for the group
   * @param example what to show as evidence, or {@code ""}
   */
  record Observation(
      String scenario,
      String group,
      String tier,
      long timeMillis,
      long value,
      long count,
      boolean offset,
      String example)
      implements Signal {}

  /**
   * A group passed a scenario's threshold.
   *
   * @param firstMillis the time of the oldest evidence
   * @param usual the count that was expected, where the scenario compares with that
   * @param light whether the evidence weighed less than half on average
   * @param passHolder whether the evidence came from holders of a pass
   */
  record ThresholdReached(
      String scenario,
      String group,
      String tier,
      long firstMillis,
      long timeMillis,
      long count,
      long usual,
      List<String> examples,
      boolean light,
      boolean passHolder)
      implements Signal {}

  /** A sidecar blocked a client itself, over a request for this path. */
  record Blocked(Decision decision, String tier, String path) implements Signal {}

  /** An operator ended the decisions on a target. */
  record Lifted(Decision.Action action, String target, long timeMillis) implements Signal {
    public static Lifted of(AttackRecord.Lift lift) {
      return new Lifted(lift.action(), lift.target(), lift.timeMillis());
    }
  }
}
