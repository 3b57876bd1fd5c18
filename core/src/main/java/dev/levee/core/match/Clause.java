package dev.levee.core.match;

import dev.levee.core.http.NormalizedPath;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Tests that must all hold. Methods and patterns stand apart so that tiers can be indexed and
 * compared by them.
 *
 * @param methods empty for any
 * @param patterns one must match; empty for any path
 */
record Clause(
    Set<String> methods,
    List<PathPattern> patterns,
    List<Predicate<RequestAttributes>> others,
    MatchMode breadth) {

  boolean holds(RequestAttributes attributes, List<NormalizedPath> routes) {
    if ((!methods.isEmpty() && !methods.contains(attributes.method()))
        || !pathMatches(attributes, routes)) {
      return false;
    }
    for (Predicate<RequestAttributes> other : others) {
      if (!other.test(attributes)) {
        return false;
      }
    }
    return true;
  }

  private boolean pathMatches(RequestAttributes attributes, List<NormalizedPath> routes) {
    for (PathPattern pattern : patterns) {
      for (NormalizedPath reading : routes) {
        if (breadth == MatchMode.ANY_READING
            ? pattern.matches(reading)
            : matchesExactly(pattern, attributes)) {
          return true;
        }
      }
    }
    return patterns.isEmpty();
  }

  private static boolean matchesExactly(PathPattern pattern, RequestAttributes attributes) {
    NormalizedPath exact = attributes.target().exact();
    return exact != null && pattern.matchesExactly(exact);
  }

  /** Whether this is sure to hold whenever the other does. */
  boolean covers(Clause other) {
    if (!others.isEmpty()
        || !(methods.isEmpty()
            || (!other.methods.isEmpty() && methods.containsAll(other.methods)))) {
      return false;
    }
    for (PathPattern theirs : other.patterns.isEmpty() ? EVERY_PATH : other.patterns) {
      if (!coversPath(theirs)) {
        return false;
      }
    }
    return true;
  }

  private boolean coversPath(PathPattern theirs) {
    for (PathPattern mine : patterns) {
      if (mine.covers(theirs)) {
        return true;
      }
    }
    return patterns.isEmpty();
  }

  private static final List<PathPattern> EVERY_PATH =
      List.of(new PathPattern("/**", MatchMode.ANY_READING));
}
