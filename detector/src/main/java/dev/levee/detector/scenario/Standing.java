package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What has been decided about one target: a client, a range or a tier. */
final class Standing {
  /** A lift is remembered for longer than any event that came before it can count. */
  private static final long LIFT_MILLIS = 8 * Units.DAY;

  /** The latest attack of one scenario on the target. */
  record Term(
      String scenario, long sinceMillis, long untilMillis, double factor, boolean enforced) {}

  private final State state;
  private final String key;
  private final List<Term> terms = new ArrayList<>();
  private long liftedMillis = -1;

  /** Spells of being blocked, and when the latest ends. Blocks that overlap are one spell. */
  private long spells;

  private long freeMillis;

  Standing(State state, Decision.Action action, String target) {
    this.state = state;
    this.key = action.name() + ' ' + target;
    ByteBuffer in = Packed.open(state.get(key));
    if (in != null) {
      liftedMillis = in.getLong();
      spells = in.getLong();
      freeMillis = in.getLong();
      while (in.hasRemaining()) {
        terms.add(
            new Term(
                Packed.readText(in),
                in.getLong(),
                in.getLong(),
                in.getDouble(),
                Packed.readFlag(in)));
      }
    }
  }

  /** Whether an operator has since answered what happened at this time. */
  boolean lifted(long timeMillis) {
    return timeMillis <= liftedMillis;
  }

  List<Term> termsAt(long timeMillis) {
    return terms.stream().filter(term -> term.untilMillis() > timeMillis).toList();
  }

  @Nullable Term termAt(String scenario, long timeMillis) {
    return termsAt(timeMillis).stream()
        .filter(term -> term.scenario().equals(scenario))
        .findAny()
        .orElse(null);
  }

  /** The spells that are over by this time and have not faded. */
  long earlierSpells(long timeMillis, DetectorConfig.Growth growth) {
    return Math.max(
        0,
        timeMillis < freeMillis
            ? spells - 1
            : spells - (timeMillis - freeMillis) / Math.max(1, growth.fadeMillis()));
  }

  void countSpell(Decision block, DetectorConfig.Growth growth) {
    spells = earlierSpells(block.sinceMillis(), growth) + 1;
    freeMillis = Math.max(freeMillis, block.untilMillis());
  }

  void record(Decision decision, boolean enforced, DetectorConfig.Growth growth) {
    terms.removeIf(term -> term.scenario().equals(decision.scenario()));
    terms.add(
        new Term(
            decision.scenario(),
            decision.sinceMillis(),
            decision.untilMillis(),
            decision.factor(),
            enforced));
    save(growth);
  }

  /** A lift that is read late leaves alone what was decided after it. */
  void lift(long timeMillis, DetectorConfig.Growth growth) {
    liftedMillis = Math.max(liftedMillis, timeMillis);
    terms.removeIf(term -> term.sinceMillis() <= timeMillis);
    if (terms.isEmpty()) {
      spells = 0;
      freeMillis = 0;
    }
    save(growth);
  }

  private void save(DetectorConfig.Growth growth) {
    long expiresMillis =
        Math.max(liftedMillis + LIFT_MILLIS, freeMillis + spells * growth.fadeMillis());
    for (Term term : terms) {
      expiresMillis = Math.max(expiresMillis, term.untilMillis());
    }
    Packed out = new Packed(expiresMillis).number(liftedMillis).number(spells).number(freeMillis);
    for (Term term : terms) {
      out.text(term.scenario())
          .number(term.sinceMillis())
          .number(term.untilMillis())
          .real(term.factor())
          .flag(term.enforced());
    }
    state.put(key, out.bytes());
  }
}
