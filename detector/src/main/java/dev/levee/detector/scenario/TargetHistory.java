package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What has been decided about one target: a client, a range or a tier. */
final class TargetHistory {
  /** A lift is remembered for longer than any event that came before it can count. */
  private static final long LIFT_MILLIS = 8 * Units.DAY;

  /** The latest attack of one scenario on the target. */
  record ActiveDecision(
      String scenario, long sinceMillis, long untilMillis, double factor, boolean enforced) {}

  private final StateStore state;
  private final String key;
  private final List<ActiveDecision> decisions = new ArrayList<>();
  private long liftedMillis = -1;

  /**
   * How often it has been blocked, and when the latest block ends. Blocks that overlap count as
   * one.
   */
  private long blockCount;

  private long freeMillis;

  TargetHistory(StateStore state, Decision.Action action, String target) {
    this.state = state;
    this.key = action.name() + ' ' + target;
    ByteBuffer in = StateCodec.open(state.get(key));
    if (in != null) {
      liftedMillis = in.getLong();
      blockCount = in.getLong();
      freeMillis = in.getLong();
      while (in.hasRemaining()) {
        decisions.add(
            new ActiveDecision(
                StateCodec.readText(in),
                in.getLong(),
                in.getLong(),
                in.getDouble(),
                StateCodec.readFlag(in)));
      }
    }
  }

  /** A block that holders of a pass earned is recorded beside the one that they passed. */
  static String nameOf(Decision decision) {
    return decision.earnedWithPass() ? decision.scenario() + "!" : decision.scenario();
  }

  /** Whether an operator has since answered what happened at this time. */
  boolean lifted(long timeMillis) {
    return timeMillis <= liftedMillis;
  }

  List<ActiveDecision> activeAt(long timeMillis) {
    return decisions.stream().filter(active -> active.untilMillis() > timeMillis).toList();
  }

  @Nullable ActiveDecision activeAt(String scenario, long timeMillis) {
    return activeAt(timeMillis).stream()
        .filter(active -> active.scenario().equals(scenario))
        .findAny()
        .orElse(null);
  }

  /** How many blocks are over by this time and not yet forgotten. */
  long earlierBlocks(long timeMillis, DetectorConfig.Growth growth) {
    return Math.max(
        0,
        timeMillis < freeMillis
            ? blockCount - 1
            : blockCount - (timeMillis - freeMillis) / Math.max(1, growth.fadeMillis()));
  }

  void countBlock(Decision block, DetectorConfig.Growth growth) {
    blockCount = earlierBlocks(block.sinceMillis(), growth) + 1;
    freeMillis = Math.max(freeMillis, block.untilMillis());
  }

  void record(Decision decision, boolean enforced, DetectorConfig.Growth growth) {
    String name = nameOf(decision);
    decisions.removeIf(active -> active.scenario().equals(name));
    decisions.add(
        new ActiveDecision(
            name, decision.sinceMillis(), decision.untilMillis(), decision.factor(), enforced));
    save(growth);
  }

  /** A lift that is read late leaves alone what was decided after it. */
  void lift(long timeMillis, DetectorConfig.Growth growth) {
    liftedMillis = Math.max(liftedMillis, timeMillis);
    decisions.removeIf(active -> active.sinceMillis() <= timeMillis);
    if (decisions.isEmpty()) {
      blockCount = 0;
      freeMillis = 0;
    }
    save(growth);
  }

  private void save(DetectorConfig.Growth growth) {
    long expiresMillis =
        Math.max(liftedMillis + LIFT_MILLIS, freeMillis + blockCount * growth.fadeMillis());
    for (ActiveDecision active : decisions) {
      expiresMillis = Math.max(expiresMillis, active.untilMillis());
    }
    StateCodec out =
        new StateCodec(expiresMillis).number(liftedMillis).number(blockCount).number(freeMillis);
    for (ActiveDecision active : decisions) {
      out.text(active.scenario())
          .number(active.sinceMillis())
          .number(active.untilMillis())
          .real(active.factor())
          .flag(active.enforced());
    }
    state.put(key, out.bytes());
  }
}
