package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.scenario.Scenario;

/** Decides whether a tier is tightened, and by how much. */
final class TighteningDecider {
  private TighteningDecider() {}

  static void decide(
      DecisionContext context,
      Scenario scenario,
      Signal.ThresholdReached reached,
      Evidence evidence,
      boolean enforced) {
    DetectorConfig.Tightening steps = context.settings().detector().tightening();
    long timeMillis = reached.timeMillis();
    TargetHistory history = context.historyOf(Decision.Action.TIGHTEN, reached.tier());
    if (history.lifted(reached.firstMillis())) {
      return;
    }
    double lowest = 1;
    boolean justStepped = false;
    for (TargetHistory.ActiveDecision active : history.activeAt(timeMillis)) {
      if (active.enforced() == enforced) {
        lowest = Math.min(lowest, active.factor());
        justStepped |= timeMillis - active.sinceMillis() < steps.everyMillis();
      }
    }
    double factor = Math.max(steps.floor(), justStepped ? lowest : lowest * steps.step());
    // With no further step to take, a tightening is renewed once half of it has run.
    TargetHistory.ActiveDecision own =
        history.activeAt(scenario.name(), timeMillis + scenario.forMillis() / 2);
    if (own != null && own.enforced() == enforced && factor >= lowest) {
      return;
    }
    long untilMillis = timeMillis + scenario.forMillis();
    Decision tightening =
        new Decision(
            Decision.Action.TIGHTEN,
            reached.tier(),
            scenario.name(),
            timeMillis,
            untilMillis,
            factor,
            evidence.words());
    context.publish(history, tightening, enforced, evidence.data());
  }
}
