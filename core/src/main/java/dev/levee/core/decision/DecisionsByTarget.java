package dev.levee.core.decision;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decisions by target. Any thread may read while one writes: an array is never changed. */
final class DecisionsByTarget<K> {
  private final Map<K, Decision[]> decisions = new ConcurrentHashMap<>();

  List<Decision> on(K target) {
    Decision[] found = decisions.get(target);
    return found == null ? List.of() : Arrays.asList(found);
  }

  /** The last to end among {@code best} and those in force on the target that pass the test. */
  @Nullable Decision latest(
      K target, long nowMillis, Predicate<Decision> applies, @Nullable Decision best) {
    Decision[] found = decisions.get(target);
    if (found != null) {
      for (Decision decision : found) {
        if (decision.untilMillis() > (best == null ? nowMillis : best.untilMillis())
            && applies.test(decision)) {
          best = decision;
        }
      }
    }
    return best;
  }

  void set(K target, List<Decision> all) {
    if (all.isEmpty()) {
      decisions.remove(target);
    } else {
      decisions.put(target, all.toArray(Decision[]::new));
    }
  }

  boolean isEmpty() {
    return decisions.isEmpty();
  }
}
