package dev.levee.core.challenge;

import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;

/**
 * The {@code challenge} section.
 *
 * @param onBlock whether a pass opens the blocks that are passable
 * @param lastsMillis how long a pass holds
 * @param difficulty each step doubles the work
 */
public record ChallengeConfig(boolean onBlock, long lastsMillis, int difficulty) {
  private static final int DEFAULT_DIFFICULTY = 4;

  public static ChallengeConfig read(Node node) {
    if (node.isText()) {
      throw node.mistake("expected a map; write it like { on_block: true, lasts: 12h }");
    }
    Section section = node.section("on_block", "lasts", "difficulty");
    return new ChallengeConfig(
        section.get("on_block", Node::flag, true),
        section.get("lasts", ChallengeConfig::lasts, 12 * Units.HOUR),
        section.get(
            "difficulty",
            value -> value.integer(1, ProofOfWork.MAX_DIFFICULTY),
            DEFAULT_DIFFICULTY));
  }

  private static long lasts(Node node) {
    long millis = node.millis();
    if (millis < Units.SECOND) {
      throw node.mistake("a pass would end before its page has loaded; write it like 12h");
    }
    return millis;
  }
}
