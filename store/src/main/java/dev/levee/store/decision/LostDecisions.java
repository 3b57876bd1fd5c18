package dev.levee.store.decision;

import dev.levee.core.decision.DecisionTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * What this process knows and has not seen in Redis since a loss. Every process writes these back.
 * Each does so in an order of its own and skips what the others have written, so a large fleet
 * makes few more writes than one process would.
 */
final class LostDecisions {
  /** Each record is one lift or one decision. */
  private Set<TargetRecord> missing = Set.of();

  /** Takes all of a table for lost. Lifts come first, so that no lifted block returns. */
  void suspect(DecisionTable table) {
    missing = new LinkedHashSet<>();
    addShuffled(
        table.lifts().stream()
            .map(lift -> TargetRecord.lift(lift.action(), lift.target(), lift.atMillis()))
            .toList());
    addShuffled(table.list().stream().map(TargetRecord::of).toList());
  }

  /** Notes that Redis has this record, or has been sent it. */
  void found(TargetRecord record) {
    if (missing.isEmpty()) {
      return;
    }
    record
        .liftedMillis()
        .ifPresent(at -> missing.remove(TargetRecord.lift(record.action(), record.target(), at)));
    record.decisions().forEach(decision -> missing.remove(TargetRecord.of(decision)));
    if (missing.isEmpty()) {
      missing = Set.of();
    }
  }

  List<TargetRecord> next(int most) {
    return missing.stream().limit(most).toList();
  }

  private void addShuffled(List<TargetRecord> records) {
    List<TargetRecord> shuffled = new ArrayList<>(records);
    Collections.shuffle(shuffled);
    missing.addAll(shuffled);
  }
}
