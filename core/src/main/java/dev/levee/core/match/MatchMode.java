package dev.levee.core.match;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** Which way a condition errs when a request can be read in more than one way. */
public enum MatchMode {
  /** For what restricts: any reading or repeated value may match, whatever its case. */
  ANY_READING,
  /** For what excuses: the only reading, and every repeated value, must match as written. */
  EXACT;

  MatchMode opposite() {
    return this == ANY_READING ? EXACT : ANY_READING;
  }

  boolean holds(List<String> values, Predicate<String> test) {
    for (String value : values) {
      if (test.test(value) == (this == ANY_READING)) {
        return this == ANY_READING;
      }
    }
    return this == EXACT && !values.isEmpty();
  }

  String fold(String text) {
    return this == ANY_READING ? text.toLowerCase(Locale.ROOT) : text;
  }
}
