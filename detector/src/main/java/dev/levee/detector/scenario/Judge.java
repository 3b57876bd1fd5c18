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
public final class Judge {
  private static final String CAP_KEY = "cap";

  /** Pods that block one client at the same moment name ends this close together. */
  private static final long SAME_BLOCK_MILLIS = Units.SECOND;

  private final State tallies;
  private final State standings;

  /** The states are apart so that a flood of new tallies cannot push out an offender's record. */
  public Judge(State tallies, State standings) {
    this.tallies = tallies;
    this.standings = standings;
  }

  public void hear(
      Policy policy, Signal signal, long nowMillis, Consumer<AttackRecord.Attack> out) {
    new Hearing(policy, nowMillis, out).hear(signal);
  }

  private final class Hearing {
    private final Policy policy;
    private final DetectorConfig.Growth growth;
    private final long nowMillis;
    private final Consumer<AttackRecord.Attack> out;

    Hearing(Policy policy, long nowMillis, Consumer<AttackRecord.Attack> out) {
      this.policy = policy;
      this.growth = policy.detector().repeatOffenders();
      this.nowMillis = nowMillis;
      this.out = out;
    }

    void hear(@Nullable Signal signal) {
      if (signal instanceof Signal.Sighting sighting) {
        Scenario scenario = policy.scenario(sighting.scenario());
        hear(scenario == null ? null : Tally.count(tallies, scenario, sighting));
      } else if (signal instanceof Signal.Finding finding) {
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

    private void decide(Scenario scenario, Signal.Finding finding) {
      Evidence evidence = new Evidence(scenario, finding);
      boolean enforced = policy.enforces(scenario);
      if (!scenario.during().isEmpty()) {
        Standing.Term cause =
            new Standing(standings, Decision.Action.TIGHTEN, finding.tier())
                .termsAt(finding.timeMillis()).stream()
                    .filter(term -> scenario.during().contains(term.scenario()))
                    .max(Comparator.comparing(Standing.Term::enforced))
                    .orElse(null);
        if (cause == null) {
          return;
        }
        evidence.during(cause.scenario());
        enforced &= cause.enforced();
      }
      if (scenario.action() == Decision.Action.BLOCK) {
        block(scenario, finding, evidence, enforced);
      } else if (!finding.tier().isEmpty()) {
        tighten(scenario, finding, evidence, enforced);
      }
    }

    private void block(
        Scenario scenario, Signal.Finding finding, Evidence evidence, boolean wanted) {
      String target = finding.group();
      long timeMillis = finding.timeMillis();
      Standing standing = new Standing(standings, Decision.Action.BLOCK, target);
      Standing.Term term = standing.termAt(scenario.name(), timeMillis);
      if (policy.spares(target)
          || standing.lifted(finding.firstMillis())
          || (term != null && term.enforced())) {
        return;
      }
      boolean enforced = wanted && underCap();
      if (term != null && !enforced) {
        return;
      }
      long earlier = standing.earlierSpells(timeMillis, growth);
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
        standing.countSpell(block, growth);
      }
      publish(standing, block, enforced, evidence.data());
      // A scenario on trial must not bring on a real block of the range.
      if (enforced || policy.detector().mode() == DetectorConfig.Mode.OBSERVE) {
        countInRange(block, finding.tier(), "");
      }
    }

    private boolean underCap() {
      ByteBuffer stored = Packed.open(standings.get(CAP_KEY));
      Marks blocks = stored == null ? new Marks() : new Marks(stored);
      blocks.dropUpTo(nowMillis - Units.MINUTE);
      if (blocks.total() >= policy.detector().maxBlocksPerMinute()) {
        return false;
      }
      blocks.add(Marks.NO_VALUE, nowMillis, 1, Units.SECOND);
      Packed packed = new Packed(nowMillis + Units.MINUTE);
      blocks.write(packed);
      standings.put(CAP_KEY, packed.bytes());
      return true;
    }

    private void tighten(
        Scenario scenario, Signal.Finding finding, Evidence evidence, boolean enforced) {
      DetectorConfig.Tightening steps = policy.detector().tightening();
      long timeMillis = finding.timeMillis();
      Standing standing = new Standing(standings, Decision.Action.TIGHTEN, finding.tier());
      if (standing.lifted(finding.firstMillis())) {
        return;
      }
      double lowest = 1;
      boolean justStepped = false;
      for (Standing.Term term : standing.termsAt(timeMillis)) {
        if (term.enforced() == enforced) {
          lowest = Math.min(lowest, term.factor());
          justStepped |= timeMillis - term.sinceMillis() < steps.everyMillis();
        }
      }
      double factor = Math.max(steps.floor(), justStepped ? lowest : lowest * steps.step());
      // With no further step to take, a tightening is renewed once half of it has run.
      Standing.Term own = standing.termAt(scenario.name(), timeMillis + scenario.forMillis() / 2);
      if (own != null && own.enforced() == enforced && factor >= lowest) {
        return;
      }
      long untilMillis = timeMillis + scenario.forMillis();
      Decision tightening =
          new Decision(
              Decision.Action.TIGHTEN,
              finding.tier(),
              scenario.name(),
              timeMillis,
              untilMillis,
              factor,
              evidence.words());
      publish(standing, tightening, enforced, evidence.data());
    }

    private void recordSidecarBlock(Signal.Blocked blocked) {
      Decision block = blocked.decision();
      Standing standing = new Standing(standings, Decision.Action.BLOCK, block.target());
      boolean known =
          standing.termAt(
                  block.scenario(),
                  Math.max(block.sinceMillis(), block.untilMillis() - SAME_BLOCK_MILLIS))
              != null;
      if (known
          || block.untilMillis() <= nowMillis
          || standing.lifted(block.sinceMillis())
          || policy.spares(block.target())) {
        return;
      }
      publish(
          standing, block, true, Map.of("examples", List.of(Evidence.printable(blocked.path()))));
      countInRange(block, blocked.tier(), blocked.path());
    }

    private void countInRange(Decision block, String tier, String path) {
      String client = block.target();
      String subnet = Clue.subnetOf(client);
      if (subnet == null) {
        return;
      }
      Clue clue =
          new Clue(
              Scenario.Kind.BLOCK,
              new RequestSummary(policy.service(), client, client, false, tier, "", path),
              block.scenario(),
              403,
              null);
      long timeMillis = Math.min(block.sinceMillis(), nowMillis);
      for (Scenario scenario : policy.detector().scenarios()) {
        if (scenario.events() == Scenario.Kind.BLOCK && clue.fits(scenario, PathKind.OTHER)) {
          hear(
              new Signal.Sighting(
                  scenario.name(),
                  subnet,
                  tier,
                  timeMillis,
                  Marks.valueOf(client),
                  1,
                  false,
                  client));
        }
      }
    }

    private void lift(Signal.Lifted lifted) {
      new Standing(standings, lifted.action(), lifted.target())
          .lift(Math.min(lifted.timeMillis(), nowMillis), growth);
      String subnet = Clue.subnetOf(lifted.target());
      for (Scenario scenario : policy.detector().scenarios()) {
        if (subnet != null && scenario.events() == Scenario.Kind.BLOCK) {
          Tally.forgive(tallies, scenario, subnet, Marks.valueOf(lifted.target()));
        }
      }
    }

    private void publish(
        Standing standing, Decision decision, boolean enforced, Map<String, Object> evidence) {
      standing.record(decision, enforced, growth);
      out.accept(AttackRecord.Attack.of(policy.service(), decision, enforced, evidence));
    }
  }
}
