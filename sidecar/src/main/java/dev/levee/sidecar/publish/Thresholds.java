package dev.levee.sidecar.publish;

import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.scenario.Selector;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows a client's refusals toward the thresholds of the scenarios that count them, so that a
 * count which could earn a block is never held back.
 */
final class Thresholds {
  /** Other pods may see the rest of a client's refusals, so a part of a threshold is news too. */
  private static final int STEPS = 4;

  private static final List<Scenario.Kind> REFUSALS =
      List.of(Scenario.Kind.REFUSAL, Scenario.Kind.SHADOW_REFUSAL, Scenario.Kind.FILTER_MATCH);

  private final List<Scenario> counting;

  /** A scenario that counts distinct values learns nothing from a repeat, and is left out. */
  Thresholds(List<Scenario> scenarios) {
    counting =
        scenarios.stream()
            .filter(each -> each.mode() != Scenario.Mode.OFF && each.distinct() == null)
            .filter(each -> REFUSALS.contains(each.events()))
            .toList();
  }

  /** Whether repeats of this event may wait. Logins, misses and solved challenges never do. */
  static boolean mayWait(Event.Detail detail) {
    return detail instanceof Event.LimitReached
        || detail instanceof Event.FilterMatched
        || (detail instanceof Event.Challenge challenge
            && challenge.step() == Event.ChallengeStep.CHALLENGED);
  }

  /** How many scores a client has. */
  int size() {
    return counting.size();
  }

  /** Adds an event to its client's scores, and tells whether one has passed a step. */
  boolean advance(long[] scores, Event event) {
    RequestSummary request = event.request();
    boolean passed = false;
    for (int i = 0; i < counting.size(); i++) {
      Scenario scenario = counting.get(i);
      String rule = ruleCountedAs(scenario.events(), event.detail());
      if (rule != null && selects(scenario, request, rule)) {
        long step = (long) scenario.threshold() * Scenario.FULL_WEIGHT / STEPS;
        scores[i] += event.count() * scenario.weightOf(request.traits());
        passed |= scores[i] >= step;
        scores[i] %= step;
      }
    }
    return passed;
  }

  /** The limit or filter behind an event, or null if the event is not of this kind. */
  private static @Nullable String ruleCountedAs(Scenario.Kind kind, Event.Detail detail) {
    if (detail instanceof Event.LimitReached reached) {
      boolean counted =
          (kind == Scenario.Kind.REFUSAL && reached.cause() == Event.Cause.CLIENT)
              || (kind == Scenario.Kind.SHADOW_REFUSAL && reached.cause() == Event.Cause.SHADOW);
      return counted ? reached.limit() : null;
    }
    return kind == Scenario.Kind.FILTER_MATCH && detail instanceof Event.FilterMatched matched
        ? matched.filter()
        : null;
  }

  private static boolean selects(Scenario scenario, RequestSummary request, String rule) {
    return (scenario.where().isEmpty() || anyFits(scenario.where(), request, rule))
        && !anyFits(scenario.unless(), request, rule);
  }

  private static boolean anyFits(List<Selector> selectors, RequestSummary request, String rule) {
    return !selectors.isEmpty()
        && selectors.stream().anyMatch(selector -> selector.fits(request, rule, 0));
  }
}
