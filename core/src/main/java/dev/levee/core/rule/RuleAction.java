package dev.levee.core.rule;

import dev.levee.core.yaml.Section;

/** What a filter does with a match, and a limit with a request that does not fit. */
enum RuleAction {
  REFUSE,
  CHALLENGE;

  static boolean isChallenge(Section rule) {
    boolean challenge =
        rule.get("action", value -> value.choice(RuleAction.class), REFUSE) == CHALLENGE;
    if (challenge && rule.has("block_for")) {
      rule.node("block_for").reject("a rule either challenges or blocks; make a rule of each");
    }
    return challenge;
  }
}
