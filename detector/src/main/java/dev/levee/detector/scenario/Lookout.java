package dev.levee.detector.scenario;

import dev.levee.core.classify.PathKind;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The first step. It must see every event of its clients: it runs the scenarios that group by
 * client, and passes on to the judge what the others count.
 */
public final class Lookout {
  /** A sidecar's clock may be this far ahead. Later times would hold every window open. */
  private static final long MAX_SKEW_MILLIS = Units.MINUTE;

  private static final Set<String> SIDECAR_SCENARIOS =
      Set.of(Decision.FILTER, Decision.BLOCK_AFTER, Decision.BAD_KEYS);

  /** What became of an event. */
  public enum Fate {
    ACCEPTED,
    DUPLICATE,
    FUTURE,
    MALFORMED,
    OTHER_SERVICE
  }

  private final State tallies;

  /** Hashes of recent ids, each in the one slot that it maps to. */
  private final long[] recentIds = new long[1 << 17];

  public Lookout(State tallies) {
    this.tallies = tallies;
  }

  /** Takes a record of the event topic, which may hold anything. */
  public Fate read(
      Policy policy,
      EventFormat.@Nullable Received received,
      long nowMillis,
      Consumer<Signal> out) {
    if (received == null) {
      return Fate.MALFORMED;
    }
    Event event = received.event();
    if (!event.request().service().equals(policy.service())) {
      return Fate.OTHER_SERVICE;
    }
    if (event.timeMillis() > nowMillis + MAX_SKEW_MILLIS) {
      return Fate.FUTURE;
    }
    long id = Marks.valueOf(received.id());
    int slot = Long.hashCode(id) & (recentIds.length - 1);
    if (recentIds[slot] == id) {
      return Fate.DUPLICATE;
    }
    recentIds[slot] = id;
    see(policy, event, nowMillis, out);
    return Fate.ACCEPTED;
  }

  void see(Policy policy, Event event, long nowMillis, Consumer<Signal> out) {
    if (event.detail() instanceof Event.Blocked blocked) {
      Decision block = blocked.decision();
      if (block.action() == Decision.Action.BLOCK && SIDECAR_SCENARIOS.contains(block.scenario())) {
        out.accept(
            new Signal.Blocked(
                block,
                Objects.requireNonNullElse(event.request().tier(), ""),
                event.request().path()));
      }
      return;
    }
    Clue clue = Clue.of(event);
    if (clue == null) {
      return;
    }
    long timeMillis = Math.min(event.timeMillis(), nowMillis);
    Dossier dossier = new Dossier(tallies, event.request().client(), timeMillis);
    PathKind pathKind = null;
    for (Scenario scenario : policy.detector().scenarios()) {
      boolean offset = scenario.offsetBy() == clue.kind();
      boolean tooOld = timeMillis + scenario.windowMillis() + scenario.forMillis() <= nowMillis;
      if ((!offset && scenario.events() != clue.kind()) || tooOld || !isEvidence(event, scenario)) {
        continue;
      }
      if (!offset && !(scenario.where().isEmpty() && scenario.unless().isEmpty())) {
        pathKind = pathKind == null ? PathKind.of(clue.visit().path()) : pathKind;
        if (!clue.fits(scenario, pathKind)) {
          continue;
        }
      }
      Signal.Sighting sighting = sight(dossier, scenario, clue, timeMillis, event.count(), offset);
      Signal signal =
          sighting != null && scenario.by() == Scenario.Group.CLIENT
              ? Tally.count(dossier, scenario, sighting)
              : sighting;
      if (signal != null) {
        out.accept(signal);
      }
    }
    dossier.save();
  }

  private static boolean isEvidence(Event event, Scenario scenario) {
    RequestSummary request = event.request();
    if (scenario.action() == Decision.Action.BLOCK) {
      // Others may have used up a shared allowance.
      boolean shared =
          event.detail() instanceof Event.LimitReached reached
              && reached.cause() == Event.Cause.SHARED;
      return !request.neverBlock() && !shared;
    }
    // A tightening leaves quotas and verified clients alone, so it is no answer to their refusals.
    boolean beyondReach =
        event.detail() instanceof Event.LimitReached reached
            && (reached.code() == RefusalCode.QUOTA_EXCEEDED || request.verified());
    return request.tier() != null && !beyondReach;
  }

  private static Signal.@Nullable Sighting sight(
      Dossier dossier, Scenario scenario, Clue clue, long timeMillis, long count, boolean offset) {
    String group = clue.group(scenario.by());
    if (group == null) {
      return null;
    }
    Scenario.Field distinct = scenario.distinct();
    if (Tally.countsClientsOnce(scenario)) {
      String key = scenario.name() + (offset ? " + " : " - ") + group;
      if (dossier.get(key) != null) {
        return null;
      }
      dossier.put(key, new Packed(timeMillis + scenario.windowMillis(), 0).bytes());
      return new Signal.Sighting(
          scenario.name(),
          group,
          clue.tier(),
          timeMillis,
          Marks.NO_VALUE,
          1,
          offset,
          clue.visit().client());
    }
    String value = null;
    if (distinct != null) {
      value = clue.field(distinct);
      if (value == null && !offset) {
        return null;
      }
    } else if (clue.kind().isLogin() && scenario.by() == Scenario.Group.CLIENT) {
      value = clue.account();
    }
    String example =
        distinct == Scenario.Field.ADDRESS ? clue.visit().address() : clue.visit().path();
    return new Signal.Sighting(
        scenario.name(),
        group,
        clue.tier(),
        timeMillis,
        Marks.valueOf(value),
        count,
        offset,
        example);
  }
}
