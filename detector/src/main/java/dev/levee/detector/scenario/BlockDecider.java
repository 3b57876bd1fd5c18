package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides whether a client or a range is blocked, and for how long. */
final class BlockDecider {
  private static final String CAP_KEY = "cap";

  /** Pods that block one client at the same moment name ends this close together. */
  private static final long SAME_BLOCK_MILLIS = Units.SECOND;

  private BlockDecider() {}

  /**
   * Publishes a block for a scenario that fired, unless one is in force.
   *
   * @param wanted whether the scenario is enforced
   * @return the block, if it counts toward one of the whole range
   */
  static @Nullable Decision decide(
      DecisionContext context,
      Scenario scenario,
      Signal.ThresholdReached reached,
      Evidence evidence,
      boolean wanted) {
    String target = reached.group();
    long timeMillis = reached.timeMillis();
    TargetHistory history = context.historyOf(Decision.Action.BLOCK, target);
    TargetHistory.ActiveDecision active =
        history.activeAt(TargetHistory.nameOf(block(scenario, reached, 0, "")), timeMillis);
    if (context.settings().neverBlocks(target)
        || history.lifted(reached.firstMillis())
        || (active != null && active.enforced())) {
      return null;
    }
    boolean enforced = wanted && takeFromCap(context);
    if (active != null && !enforced) {
      return null;
    }
    DetectorConfig.Growth growth = context.growth();
    long earlier = history.earlierBlocks(timeMillis, growth);
    evidence.earlierBlocks(earlier);
    if (wanted && !enforced) {
      evidence.capped();
    }
    double grown =
        Math.min(
            (double) scenario.forMillis() * Math.pow(growth.factor(), (double) earlier),
            (double) growth.maxMillis());
    Decision block =
        block(scenario, reached, Math.max(scenario.forMillis(), (long) grown), evidence.words());
    if (enforced) {
      history.countBlock(block, growth);
    }
    context.publish(history, block, enforced, evidence.data());
    // Neither a scenario on trial, nor evidence that a web page could have caused, may bring on a
    // real block of the range.
    boolean real = enforced || context.settings().detector().mode() == DetectorConfig.Mode.OBSERVE;
    return real && !reached.light() ? block : null;
  }

  /** Publishes a block that a sidecar made, and says whether it was news. */
  static boolean record(DecisionContext context, Signal.Blocked blocked) {
    Decision block = blocked.decision();
    TargetHistory history = context.historyOf(Decision.Action.BLOCK, block.target());
    long nearEndMillis = Math.max(block.sinceMillis(), block.untilMillis() - SAME_BLOCK_MILLIS);
    if (history.activeAt(TargetHistory.nameOf(block), nearEndMillis) != null
        || block.untilMillis() <= context.nowMillis()
        || history.lifted(block.sinceMillis())
        || context.settings().neverBlocks(block.target())) {
      return false;
    }
    context.publish(
        history, block, true, Map.of("examples", List.of(Evidence.printable(blocked.path()))));
    return true;
  }

  private static Decision block(
      Scenario scenario, Signal.ThresholdReached reached, long forMillis, String reason) {
    Decision block =
        Decision.block(
            reached.group(),
            scenario.name(),
            reached.timeMillis(),
            reached.timeMillis() + forMillis,
            reason);
    return reached.passHolder() ? block.unpassable() : block;
  }

  /** Counts a block against {@code max_blocks_per_minute}. False if there is no room for it. */
  private static boolean takeFromCap(DecisionContext context) {
    long nowMillis = context.nowMillis();
    ByteBuffer stored = StateCodec.open(context.histories().get(CAP_KEY));
    TimedCounts blocks = stored == null ? new TimedCounts() : new TimedCounts(stored);
    blocks.dropUpTo(nowMillis - Units.MINUTE);
    if (blocks.total() >= context.settings().detector().maxBlocksPerMinute()) {
      return false;
    }
    blocks.add(TimedCounts.NO_VALUE, nowMillis, 1, Units.SECOND);
    StateCodec packed = new StateCodec(nowMillis + Units.MINUTE);
    blocks.write(packed);
    context.histories().put(CAP_KEY, packed.bytes());
    return true;
  }
}
