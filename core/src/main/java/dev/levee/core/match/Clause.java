package dev.levee.core.match;

import dev.levee.core.http.Body;
import dev.levee.core.http.MethodOverrides;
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
 * @param proofs what must hold as well for every app to agree that a request matches
 * @param tests the keys that it was written with, those under {@code not} included
 */
record Clause(
    Set<String> methods,
    List<PathPattern> patterns,
    List<Predicate<RequestAttributes>> others,
    List<Predicate<RequestAttributes>> proofs,
    Set<String> tests,
    MatchMode breadth) {

  static Clause of(List<Predicate<RequestAttributes>> others) {
    return new Clause(Set.of(), List.of(), others, List.of(), Set.of(), MatchMode.ANY_READING);
  }

  boolean holds(RequestAttributes attributes) {
    return routeMatches(attributes) && allHold(others, attributes);
  }

  /**
   * Whether this holds even for an app that minds the case of a path, or takes another of a
   * header's repeated values.
   */
  boolean surelyHolds(RequestAttributes attributes) {
    if (!methods.isEmpty() && !methods.containsAll(attributes.methods())) {
      return false;
    }
    boolean pathMatches = patterns.isEmpty();
    for (PathPattern pattern : patterns) {
      pathMatches |= pattern.matchesAsWritten(attributes.paths().get(0));
    }
    return pathMatches && allHold(others, attributes) && allHold(proofs, attributes);
  }

  /** Whether this holds by a pattern that spells out the path's last segment. */
  boolean namesPath(RequestAttributes attributes) {
    return holds(attributes)
        && patterns.stream()
            .anyMatch(one -> one.endsInLiteral() && one.matches(attributes.paths().get(0)));
  }

  /** Whether all but its tests on the body hold, so that the body decides. */
  boolean needsBody(RequestAttributes attributes) {
    return others.stream().anyMatch(BodyTest.class::isInstance)
        && routeMatches(attributes)
        && others.stream().allMatch(test -> test instanceof BodyTest || test.test(attributes));
  }

  /** At most how many calls of a JSON batch this holds for. */
  int calls(Body body) {
    int calls = body.callsHeld();
    for (Predicate<RequestAttributes> test : others) {
      calls = test instanceof BodyTest onBody ? Math.min(calls, onBody.calls(body)) : calls;
    }
    return calls;
  }

  Reach reach(RequestAttributes attributes) {
    Reach reach = routeMatches(attributes) ? Reach.ALL : Reach.NONE;
    for (Predicate<RequestAttributes> test : others) {
      reach =
          reach.and(
              !(test instanceof RouteTest)
                  ? Reach.SOME
                  : test.test(attributes) ? Reach.ALL : Reach.NONE);
    }
    return reach;
  }

  boolean mayMatch(String method, List<String> template) {
    return methodMatches(List.of(method))
        && patterns.stream().anyMatch(pattern -> pattern.overlaps(template));
  }

  private boolean routeMatches(RequestAttributes attributes) {
    return methodMatches(attributes.methods()) && (patterns.isEmpty() || pathMatches(attributes));
  }

  private boolean methodMatches(List<String> possible) {
    if (methods.isEmpty()) {
      return true;
    }
    if (breadth == MatchMode.EXACT) {
      return methods.containsAll(possible);
    }
    for (int i = 0; i < possible.size(); i++) {
      if (methods.contains(possible.get(i)) || possible.get(i).equals(MethodOverrides.ANY)) {
        return true;
      }
    }
    return false;
  }

  private boolean pathMatches(RequestAttributes attributes) {
    if (breadth == MatchMode.EXACT) {
      NormalizedPath exact = attributes.target().exact();
      for (int i = 0; exact != null && i < patterns.size(); i++) {
        if (patterns.get(i).matchesExactly(exact)) {
          return true;
        }
      }
      return false;
    }
    for (NormalizedPath path : attributes.paths()) {
      for (PathPattern pattern : patterns) {
        if (pattern.matches(path)) {
          return true;
        }
      }
    }
    return false;
  }

  private static boolean allHold(
      List<Predicate<RequestAttributes>> predicates, RequestAttributes attributes) {
    for (int i = 0; i < predicates.size(); i++) {
      if (!predicates.get(i).test(attributes)) {
        return false;
      }
    }
    return true;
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
