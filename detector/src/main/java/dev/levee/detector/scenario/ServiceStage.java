package dev.levee.detector.scenario;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.scenario.Scenario;
import java.util.Comparator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The second stage, of which a service has one. It runs the scenarios that look across clients, and
 * turns each threshold that is reached into an attack or drops it.
 *
 * <p>A decision dates from its last piece of evidence, not from the moment it is made. So reading
 * old events again gives decisions that a later lift has already ended.
 */
public final class ServiceStage {
  private final StateStore counters;
  private final StateStore histories;

  /**
   * The stores are separate so that a flood of new counters cannot push out an offender's record.
   */
  public ServiceStage(StateStore counters, StateStore histories) {
    this.counters = counters;
    this.histories = histories;
  }

  public void accept(
      DetectionSettings settings,
      Signal signal,
      long nowMillis,
      Consumer<AttackRecord.Attack> out) {
    accept(new DecisionContext(settings, histories, nowMillis, out), signal);
  }

  private void accept(DecisionContext context, @Nullable Signal signal) {
    if (signal instanceof Signal.Observation observation) {
      Scenario scenario = context.settings().scenario(observation.scenario());
      accept(
          context,
          scenario == null
              ? null
              : WindowCounter.count(counters, scenario, observation, Weight.FULL));
    } else if (signal instanceof Signal.ThresholdReached reached) {
      Scenario scenario = context.settings().scenario(reached.scenario());
      if (scenario != null && reached.timeMillis() + scenario.forMillis() > context.nowMillis()) {
        fire(context, scenario, reached);
      }
    } else if (signal instanceof Signal.Blocked blocked) {
      if (BlockDecider.record(context, blocked)) {
        countInRange(context, blocked.decision(), blocked.tier(), blocked.path());
      }
    } else if (signal instanceof Signal.Lifted lifted) {
      lift(context, lifted);
    }
  }

  private void fire(DecisionContext context, Scenario scenario, Signal.ThresholdReached reached) {
    Evidence evidence = new Evidence(scenario, reached);
    boolean enforced = context.settings().enforces(scenario);
    if (!scenario.during().isEmpty()) {
      TargetHistory.ActiveDecision cause =
          context
              .historyOf(Decision.Action.TIGHTEN, reached.tier())
              .activeAt(reached.timeMillis())
              .stream()
              .filter(active -> scenario.during().contains(active.scenario()))
              .max(Comparator.comparing(TargetHistory.ActiveDecision::enforced))
              .orElse(null);
      if (cause == null) {
        return;
      }
      evidence.during(cause.scenario());
      enforced &= cause.enforced();
    }
    if (scenario.action() == Decision.Action.BLOCK) {
      Decision block = BlockDecider.decide(context, scenario, reached, evidence, enforced);
      if (block != null) {
        countInRange(context, block, reached.tier(), "");
      }
    } else if (!reached.tier().isEmpty()) {
      TighteningDecider.decide(context, scenario, reached, evidence, enforced);
    }
  }

  private void countInRange(DecisionContext context, Decision block, String tier, String path) {
    String client = block.target();
    String subnet = ScenarioInput.subnetOf(client);
    if (subnet == null) {
      return;
    }
    RequestSummary request =
        new RequestSummary(context.settings().service(), client, client, false, tier, "", path);
    ScenarioInput input =
        new ScenarioInput(Scenario.Kind.BLOCK, request, block.scenario(), 403, null);
    long timeMillis = Math.min(block.sinceMillis(), context.nowMillis());
    for (Scenario scenario : context.settings().detector().scenarios()) {
      if (scenario.events() == Scenario.Kind.BLOCK && input.fits(scenario)) {
        accept(
            context,
            new Signal.Observation(
                scenario.name(),
                subnet,
                tier,
                timeMillis,
                TimedCounts.hash(client),
                1,
                false,
                client));
      }
    }
  }

  private void lift(DecisionContext context, Signal.Lifted lifted) {
    context
        .historyOf(lifted.action(), lifted.target())
        .lift(Math.min(lifted.timeMillis(), context.nowMillis()), context.growth());
    String subnet = ScenarioInput.subnetOf(lifted.target());
    for (Scenario scenario : context.settings().detector().scenarios()) {
      if (subnet != null && scenario.events() == Scenario.Kind.BLOCK) {
        WindowCounter.forgive(counters, scenario, subnet, TimedCounts.hash(lifted.target()));
      }
    }
  }
}
