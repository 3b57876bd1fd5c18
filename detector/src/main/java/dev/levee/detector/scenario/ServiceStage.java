package dev.levee.detector.scenario;

import dev.levee.core.classify.PathKind;
import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The second step, of which a service has one. It runs the scenarios that look across clients, and
 * turns every finding into an attack or drops it.
 *
 * <p>A decision dates from its last piece of evidence, not from the moment it is made. So reading
 * old events again gives decisions that a later lift has already ended.
 */
public final class ServiceStage {
  private static final String CAP_KEY = "cap";

  /** Pods that block one client at the same moment name ends this close together. */
  private static final long SAME_BLOCK_MILLIS = Units.SECOND;

  private final StateStore tallies;
  private final StateStore standings;

  /** The states are apart so that a flood of new tallies cannot push out an offender's record. */
  public ServiceStage(StateStore tallies, StateStore standings) {
    this.tallies = tallies;
    this.standings = standings;
  }

  public void accept(
      DetectionSettings settings,
      Signal signal,
      long nowMillis,
      Consumer<AttackRecord.Attack> out) {
    new Hearing(settings, nowMillis, out).hear(signal);
  }

  private final class Hearing {
    private final DetectionSettings policy;
    private final DetectorConfig.Growth growth;
    private final long nowMillis;
    private final Consumer<AttackRecord.Attack> out;

    Hearing(DetectionSettings settings, long nowMillis, Consumer<AttackRecord.Attack> out) {
      this.policy = settings;
      this.growth = settings.detector().repeatOffenders();
      this.nowMillis = nowMillis;
      this.out = out;
    }

    void hear(@Nullable Signal signal) {
      if (signal instanceof Signal.Observation sighting) {
        Scenario scenario = policy.scenario(sighting.scenario());
        hear(scenario == null ? null : WindowCounter.count(tallies, scenario, sighting));
      } else if (signal instanceof Signal.ThresholdReached finding) {
        Scenario scenario = policy.scenario(finding.scenario());
        if (scenario != null && finding.timeMillis() + scenario.forMillis() > nowMillis) {
          decide(scenario, finding);
        }
      } else if (signal instanceof Signal.Blocked blocked) {
        recordSidecarBlock(blocked);
      } else if (signal instanceof Signal.Lifted lifted) {
        lift(lifted);
      }
    }

    private void decide(Scenario scenario, Signal.ThresholdReached reached) {
      Evidence evidence = new Evidence(scenario, reached);
      boolean enforced = policy.enforces(scenario);
      if (!scenario.during().isEmpty()) {
        TargetHistory.ActiveDecision cause =
            new TargetHistory(standings, Decision.Action.TIGHTEN, reached.tier())
                .activeAt(reached.timeMillis()).stream()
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
        block(scenario, reached, evidence, enforced);
      } else if (!reached.tier().isEmpty()) {
        tighten(scenario, reached, evidence, enforced);
      }
    }

    private void block(
        Scenario scenario, Signal.ThresholdReached reached, Evidence evidence, boolean wanted) {
      String target = reached.group();
      long timeMillis = reached.timeMillis();
      TargetHistory history = new TargetHistory(standings, Decision.Action.BLOCK, target);
      TargetHistory.ActiveDecision active = history.activeAt(scenario.name(), timeMillis);
      if (policy.neverBlocks(target)
          || history.lifted(reached.firstMillis())
          || (active != null && active.enforced())) {
        return;
      }
      boolean enforced = wanted && underCap();
      if (active != null && !enforced) {
        return;
      }
      long earlier = history.earlierBlocks(timeMillis, growth);
      evidence.earlierBlocks(earlier);
      if (wanted && !enforced) {
        evidence.capped();
      }
      double grown =
          Math.min(
              (double) scenario.forMillis() * Math.pow(growth.factor(), (double) earlier),
              (double) growth.maxMillis());
      long untilMillis = timeMillis + Math.max(scenario.forMillis(), (long) grown);
      Decision block =
          Decision.block(target, scenario.name(), timeMillis, untilMillis, evidence.words());
      if (enforced) {
        history.countBlock(block, growth);
      }
      publish(history, block, enforced, evidence.data());
      // A scenario on trial must not bring on a real block of the range.
      if (enforced || policy.detector().mode() == DetectorConfig.Mode.OBSERVE) {
        countInRange(block, reached.tier(), "");
      }
    }

    private boolean underCap() {
      ByteBuffer stored = StateCodec.open(standings.get(CAP_KEY));
      TimedCounts blocks = stored == null ? new TimedCounts() : new TimedCounts(stored);
      blocks.dropUpTo(nowMillis - Units.MINUTE);
      if (blocks.total() >= policy.detector().maxBlocksPerMinute()) {
        return false;
      }
      blocks.add(TimedCounts.NO_VALUE, nowMillis, 1, Units.SECOND);
      StateCodec packed = new StateCodec(nowMillis + Units.MINUTE);
      blocks.write(packed);
      standings.put(CAP_KEY, packed.bytes());
      return true;
    }

    private void tighten(
        Scenario scenario, Signal.ThresholdReached reached, Evidence evidence, boolean enforced) {
      DetectorConfig.Tightening steps = policy.detector().tightening();
      long timeMillis = reached.timeMillis();
      TargetHistory history = new TargetHistory(standings, Decision.Action.TIGHTEN, reached.tier());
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
      publish(history, tightening, enforced, evidence.data());
    }

    private void recordSidecarBlock(Signal.Blocked blocked) {
      Decision block = blocked.decision();
      TargetHistory history = new TargetHistory(standings, Decision.Action.BLOCK, block.target());
      boolean known =
          history.activeAt(
                  block.scenario(),
                  Math.max(block.sinceMillis(), block.untilMillis() - SAME_BLOCK_MILLIS))
              != null;
      if (known
          || block.untilMillis() <= nowMillis
          || history.lifted(block.sinceMillis())
          || policy.neverBlocks(block.target())) {
        return;
      }
      publish(
          history, block, true, Map.of("examples", List.of(Evidence.printable(blocked.path()))));
      countInRange(block, blocked.tier(), blocked.path());
    }

    private void countInRange(Decision block, String tier, String path) {
      String client = block.target();
      String subnet = ScenarioInput.subnetOf(client);
      if (subnet == null) {
        return;
      }
      ScenarioInput input =
          new ScenarioInput(
              Scenario.Kind.BLOCK,
              new RequestSummary(policy.service(), client, client, false, tier, "", path),
              block.scenario(),
              403,
              null);
      long timeMillis = Math.min(block.sinceMillis(), nowMillis);
      for (Scenario scenario : policy.detector().scenarios()) {
        if (scenario.events() == Scenario.Kind.BLOCK && input.fits(scenario, PathKind.OTHER)) {
          hear(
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

    private void lift(Signal.Lifted lifted) {
      new TargetHistory(standings, lifted.action(), lifted.target())
          .lift(Math.min(lifted.timeMillis(), nowMillis), growth);
      String subnet = ScenarioInput.subnetOf(lifted.target());
      for (Scenario scenario : policy.detector().scenarios()) {
        if (subnet != null && scenario.events() == Scenario.Kind.BLOCK) {
          WindowCounter.forgive(tallies, scenario, subnet, TimedCounts.hash(lifted.target()));
        }
      }
    }

    private void publish(
        TargetHistory history, Decision decision, boolean enforced, Map<String, Object> evidence) {
      history.record(decision, enforced, growth);
      out.accept(AttackRecord.Attack.of(policy.service(), decision, enforced, evidence));
    }
  }
}
