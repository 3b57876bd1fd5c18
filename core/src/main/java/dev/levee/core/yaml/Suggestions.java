package dev.levee.core.yaml;

import java.util.Collection;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Finds the word that a user meant. */
public final class Suggestions {
  private Suggestions() {}

  /** "did you mean 'x'?" if a known word is close, or else the list of them. */
  public static String advice(String written, Collection<String> known) {
    String word = Keywords.normalize(written.substring(0, Math.min(written.length(), 64)));
    return known.stream()
        .filter(
            candidate ->
                distance(word, candidate)
                    <= Math.max(candidate.length() < 4 ? 1 : 2, candidate.length() / 3))
        .min(Comparator.comparingInt(candidate -> distance(word, candidate)))
        .map(candidate -> "did you mean '" + candidate + "'?")
        .orElseGet(
            () -> known.isEmpty() ? "none is defined" : "use one of " + String.join(", ", known));
  }

  /** Levenshtein distance, one row at a time. */
  private static int distance(String a, String b) {
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= b.length(); j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
