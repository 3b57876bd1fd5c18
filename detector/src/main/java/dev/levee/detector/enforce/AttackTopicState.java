package dev.levee.detector.enforce;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.AttackRecord;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What the attack topic comes to: the decisions in force, and each target's last lift. */
final class AttackTopicState {
  private record Target(Decision.Action action, String name) {}

  private final DecisionTable decisions;
  private final int maxLifts;

  /** Oldest first, and the first to go when there are too many. */
  private final Map<Target, AttackRecord.Lift> lifts = new LinkedHashMap<>();

  AttackTopicState(InstantSource clock, int maxDecisions) {
    decisions = new DecisionTable(clock, maxDecisions);
    maxLifts = maxDecisions;
  }

  /** Tells whether the record changed anything. */
  synchronized boolean add(AttackRecord record) {
    if (record instanceof AttackRecord.Decided decided) {
      return decisions.put(decided.decision());
    }
    if (record.timeMillis() <= liftedAt(record.action(), record.target())) {
      return false;
    }
    decisions.lift(record.action(), record.target(), record.timeMillis());
    Target target = new Target(record.action(), record.target());
    lifts.remove(target);
    lifts.put(target, (AttackRecord.Lift) record);
    if (lifts.size() > maxLifts) {
      lifts.remove(lifts.keySet().iterator().next());
    }
    return true;
  }

  synchronized long liftedAt(Decision.Action action, String target) {
    AttackRecord.Lift last = lifts.get(new Target(action, target));
    return last == null ? 0 : last.timeMillis();
  }

  synchronized List<AttackRecord.Lift> lifts() {
    return List.copyOf(lifts.values());
  }

  List<Decision> decisions() {
    return decisions.list();
  }
}
