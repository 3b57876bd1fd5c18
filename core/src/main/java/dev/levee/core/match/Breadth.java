package dev.levee.core.match;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** Which way a condition errs when a request can be read in more than one way. */
public enum Breadth {
  /** For what restricts: any reading or repeated value may match, whatever its case. */
  BROAD,
  /** For what excuses: the only reading, and every repeated value, must match as written. */
  EXACT;

  Breadth opposite() {
    return this == BROAD ? EXACT : BROAD;
  }

  boolean holds(List<String> values, Predicate<String> test) {
    for (String value : values) {
      if (test.test(value) == (this == BROAD)) {
        return this == BROAD;
      }
    }
    return this == EXACT && !values.isEmpty();
  }

  String fold(String text) {
    return this == BROAD ? text.toLowerCase(Locale.ROOT) : text;
  }
}
