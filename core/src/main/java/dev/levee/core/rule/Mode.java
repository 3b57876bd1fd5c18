package dev.levee.core.rule;

import dev.levee.core.yaml.Section;

/** Whether a rule refuses, or only reports what it would refuse. */
enum Mode {
  ENFORCE,
  SHADOW;

  static boolean isShadow(Section rule) {
    return rule.get("mode", value -> value.choice(Mode.class), ENFORCE) == SHADOW;
  }
}
