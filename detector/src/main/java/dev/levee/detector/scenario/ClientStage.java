package dev.levee.detector.scenario;

import dev.levee.core.classify.PathMask;
import dev.levee.core.classify.Trait;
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
 * The first stage. It must see every event of its clients: it runs the scenarios that group by
 * client, and passes on to the {@link ServiceStage} what the others count.
 */
public final class ClientStage {
  /** A sidecar's clock may be this far ahead. Later times would hold every window open. */
  private static final long MAX_SKEW_MILLIS = Units.MINUTE;

  private static final Set<String> SIDECAR_SCENARIOS =
      Set.of(Decision.FILTER, Decision.BLOCK_AFTER, Decision.BAD_KEYS);

  /** What became of an event. */
  public enum ReadResult {
    ACCEPTED,
    DUPLICATE,
    FUTURE,
    MALFORMED,
    OTHER_SERVICE
  }

  private final StateStore counters;

  /** Hashes of recent ids, each in the one slot that it maps to. */
  private final long[] recentIds = new long[1 << 17];

  public ClientStage(StateStore counters) {
    this.counters = counters;
  }

  /** Takes a record of the event topic, which may hold anything. */
  public ReadResult read(
      DetectionSettings settings,
      EventFormat.@Nullable Received received,
      long nowMillis,
      Consumer<Signal> out) {
    if (received == null) {
      return ReadResult.MALFORMED;
    }
    Event event = received.event();
    if (!event.request().service().equals(settings.service())) {
      return ReadResult.OTHER_SERVICE;
    }
    if (event.timeMillis() > nowMillis + MAX_SKEW_MILLIS) {
      return ReadResult.FUTURE;
    }
    long id = TimedCounts.hash(received.id());
    int slot = Long.hashCode(id) & (recentIds.length - 1);
    if (recentIds[slot] == id) {
      return ReadResult.DUPLICATE;
    }
    recentIds[slot] = id;
    see(settings, event, nowMillis, out);
    return ReadResult.ACCEPTED;
  }

  void see(DetectionSettings settings, Event event, long nowMillis, Consumer<Signal> out) {
    if (event.detail() instanceof Event.Blocked blocked) {
      Decision block = blocked.decision();
      if (block.action() == Decision.Action.BLOCK && SIDECAR_SCENARIOS.contains(block.scenario())) {
        out.accept(
            new Signal.Blocked(
                block,
                Objects.requireNonNullElse(event.request().tier(), ""),
                PathMask.mask(event.request().path())));
      }
      return;
    }
    ScenarioInput input = ScenarioInput.of(event);
    if (input == null) {
      return;
    }
    long timeMillis = Math.min(event.timeMillis(), nowMillis);
    ClientState clientState = new ClientState(counters, event.request().client(), timeMillis);
    if (input.kind() == Scenario.Kind.MISS
        && SiblingPaths.isSibling(clientState, input, timeMillis)) {
      input = input.with(Trait.SIBLING);
    }
    for (Scenario scenario : settings.detector().scenarios()) {
      boolean offset = scenario.offsetBy() == input.kind();
      boolean counts = scenario.events() == input.kind() && input.fits(scenario);
      boolean tooOld = timeMillis + scenario.windowMillis() + scenario.forMillis() <= nowMillis;
      if (!(offset || counts) || tooOld || !isEvidence(event, scenario)) {
        continue;
      }
      Weight weight = input.weightIn(scenario);
      Signal.Observation observation =
          !offset && weight.thousandths() == 0
              ? null
              : observe(clientState, scenario, input, timeMillis, event.count(), offset);
      Signal signal =
          observation != null && scenario.by() == Scenario.Group.CLIENT
              ? WindowCounter.count(clientState, scenario, observation, weight)
              : observation;
      if (signal != null) {
        out.accept(signal);
      }
    }
    clientState.save();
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

  private static Signal.@Nullable Observation observe(
      ClientState clientState,
      Scenario scenario,
      ScenarioInput input,
      long timeMillis,
      long count,
      boolean offset) {
    String group = input.group(scenario.by());
    if (group == null) {
      return null;
    }
    Scenario.Field distinct = scenario.distinct();
    if (WindowCounter.countsClientsOnce(scenario)) {
      String key = scenario.name() + (offset ? " + " : " - ") + group;
      if (clientState.get(key) != null) {
        return null;
      }
      clientState.put(key, new StateCodec(timeMillis + scenario.windowMillis(), 0).bytes());
      return new Signal.Observation(
          scenario.name(),
          group,
          input.tier(),
          timeMillis,
          TimedCounts.NO_VALUE,
          1,
          offset,
          input.request().client());
    }
    String value = null;
    if (distinct == Scenario.Field.PATH && input.hasVariousPaths()) {
      // They were too many to name, so each is taken for a new one. That earns no credit.
      if (offset) {
        return null;
      }
    } else if (distinct != null) {
      value = input.field(distinct);
      if (value == null && !offset) {
        return null;
      }
    } else if (input.kind().isLogin() && scenario.by() == Scenario.Group.CLIENT) {
      value = input.account();
    } else if (input.kind() == Scenario.Kind.MISS && input.request().method().equals("GET")) {
      value = input.pathIdentity();
    }
    String example =
        distinct == Scenario.Field.ADDRESS ? input.request().address() : input.request().path();
    return new Signal.Observation(
        scenario.name(),
        group,
        input.tier(),
        timeMillis,
        TimedCounts.hash(value),
        count,
        offset,
        example);
  }
}
