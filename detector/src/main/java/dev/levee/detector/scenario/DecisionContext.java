package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import java.util.Map;
import java.util.function.Consumer;

/**
 * What the {@link ServiceStage} and its deciders work with while they take one signal.
 *
 * @param histories holds a {@link TargetHistory} for each target
 */
record DecisionContext(
    DetectionSettings settings,
    StateStore histories,
    long nowMillis,
    Consumer<AttackRecord.Attack> out) {
  TargetHistory historyOf(Decision.Action action, String target) {
    return new TargetHistory(histories, action, target);
  }

  DetectorConfig.Growth growth() {
    return settings.detector().repeatOffenders();
  }

  void publish(
      TargetHistory history, Decision decision, boolean enforced, Map<String, Object> evidence) {
    history.record(decision, enforced, growth());
    out.accept(
        AttackRecord.Attack.of(settings.service(), decision, enforced, evidence)
            .at(settings.places().find(decision.target())));
  }
}
