package dev.levee.core.yaml;

import java.util.Locale;

/** The spelling of config keys and of the words that they choose from. */
public final class Keywords {
  private Keywords() {}

  /** A key or keyword in its one spelling: lower case, with underscores. */
  public static String normalize(String word) {
    return word.replace('\u00a0', ' ')
        .strip()
        .toLowerCase(Locale.ROOT)
        .replace('-', '_')
        .replace(' ', '_');
  }
}
