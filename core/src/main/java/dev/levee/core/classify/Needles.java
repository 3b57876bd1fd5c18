package dev.levee.core.classify;

import dev.levee.core.match.PathPattern;
import java.util.List;

/**
 * Texts or globs that are looked for in other text. Most hold a character that the other text
 * lacks, so one comparison of character sets rules them out without a search.
 */
final class Needles {
  private final String[] needles;
  private final long[] requiredCharacters;

  Needles(List<String> needles) {
    this.needles = needles.toArray(String[]::new);
    requiredCharacters =
        needles.stream().mapToLong(needle -> charactersOf(needle.replace("*", ""))).toArray();
  }

  /** Whether the text contains one of them, taken literally. */
  boolean foundIn(String text) {
    long missing = ~charactersOf(text);
    for (int i = 0; i < needles.length; i++) {
      if ((requiredCharacters[i] & missing) == 0 && text.contains(needles[i])) {
        return true;
      }
    }
    return false;
  }

  /** Whether one of them, taken as a glob, matches the whole text. */
  boolean matches(String text) {
    long missing = needles.length == 0 ? 0 : ~charactersOf(text);
    for (int i = 0; i < needles.length; i++) {
      if ((requiredCharacters[i] & missing) == 0 && PathPattern.glob(needles[i], text)) {
        return true;
      }
    }
    return false;
  }

  /** One bit for each character. Those that share a bit only cause a needless search. */
  private static long charactersOf(String text) {
    long bits = 0;
    for (int i = 0; i < text.length(); i++) {
      bits |= 1L << (text.charAt(i) % Long.SIZE);
    }
    return bits;
  }
}
