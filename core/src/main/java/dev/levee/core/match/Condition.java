package dev.levee.core.match;

import dev.levee.core.http.Body;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Alternatives, of which one must hold. */
public final class Condition {
  public static final Condition NEVER = new Condition(List.of());
  public static final Condition ALWAYS = new Condition(List.of(Clause.of(List.of())));

  private final List<Clause> clauses;
  private final boolean testsBody;

  Condition(List<Clause> clauses) {
    this.clauses = clauses;
    this.testsBody = tests().contains("json") || tests().contains("form");
  }

  public static Condition of(Predicate<RequestAttributes> test) {
    return new Condition(List.of(Clause.of(List.of(test))));
  }

  /** Reads what restricts a request: a filter's {@code match}, and {@code when}. */
  public static Condition broad(Node node) {
    return new ConditionReader(MatchMode.ANY_READING, false).read(node);
  }

  /**
   * Reads a tier's {@code match}. That restricts a request, but also excuses it from the tiers that
   * follow, so it must be able to tell a possible match from a sure one.
   */
  public static Condition ofTier(Node node) {
    return new ConditionReader(MatchMode.ANY_READING, true).read(node);
  }

  /** Reads what excuses a request: {@code exempt} and {@code unless}. */
  public static Condition exact(Node node) {
    return new ConditionReader(MatchMode.EXACT, false).read(node);
  }

  public boolean holds(RequestAttributes attributes) {
    return this == ALWAYS || any(Clause::holds, attributes);
  }

  /** Whether it has a {@code json} or {@code form} test. */
  public boolean testsBody() {
    return testsBody;
  }

  /** Whether the request's body could decide if it holds. */
  public boolean needsBody(RequestAttributes attributes) {
    return testsBody && any(Clause::needsBody, attributes);
  }

  /** How many calls of a request's JSON batch it holds for; at least one. */
  public int calls(RequestAttributes attributes) {
    Body body = attributes.body();
    if (body == null) {
      return 1;
    }
    int calls =
        clauses.stream()
            .filter(clause -> clause.needsBody(attributes))
            .mapToInt(clause -> clause.calls(body))
            .sum();
    return calls <= 1 ? 1 : Math.min(calls, body.callsHeld());
  }

  /** How many of the requests with this one's method and path it holds for. */
  public Reach reach(RequestAttributes attributes) {
    return clauses.stream().map(clause -> clause.reach(attributes)).reduce(Reach.NONE, Reach::or);
  }

  /** Whether some values for the parameters of a path like {@code /a/{id}} would fit a pattern. */
  public boolean mayMatch(String method, String template) {
    List<String> segments =
        Stream.of(template.toLowerCase(Locale.ROOT).replaceAll("\\{[^{}]*}", "*").split("/", -1))
            .filter(segment -> !segment.isEmpty())
            .toList();
    return clauses.stream().anyMatch(clause -> clause.mayMatch(method, segments));
  }

  boolean surelyHolds(RequestAttributes attributes) {
    return any(Clause::surelyHolds, attributes);
  }

  boolean namesPath(RequestAttributes attributes) {
    return any(Clause::namesPath, attributes);
  }

  private boolean any(BiPredicate<Clause, RequestAttributes> test, RequestAttributes attributes) {
    for (int i = 0; i < clauses.size(); i++) {
      if (test.test(clauses.get(i), attributes)) {
        return true;
      }
    }
    return false;
  }

  /** The keys that it was written with, such as {@code method} and {@code path}. */
  public Set<String> tests() {
    Set<String> tests = new TreeSet<>();
    clauses.forEach(clause -> tests.addAll(clause.tests()));
    return tests;
  }

  /** Whether this is sure to hold whenever the other does. */
  public boolean covers(Condition other) {
    for (Clause theirs : other.clauses) {
      boolean covered = false;
      for (Clause mine : clauses) {
        covered |= mine.covers(theirs);
      }
      if (!covered) {
        return false;
      }
    }
    return !other.clauses.isEmpty();
  }

  /** The names of the path parameters, in lower case. */
  public Set<String> parameterNames() {
    Set<String> names = new TreeSet<>();
    clauses.forEach(
        clause -> clause.patterns().forEach(pattern -> names.addAll(pattern.parameterNames())));
    return names;
  }

  /** A path parameter's value in each reading of the path that has it. */
  public List<String> parameter(String name, RequestAttributes attributes) {
    List<String> values = new ArrayList<>();
    for (Clause clause : clauses) {
      for (PathPattern pattern : clause.patterns()) {
        for (NormalizedPath reading : attributes.target().readings()) {
          String value = pattern.parameter(name, reading);
          // A dot in a parameter is often part of its value, so only a known format is taken off.
          NormalizedPath bare =
              value == null ? attributes.withoutFormat(reading) : reading.withoutFormat(false);
          Stream.of(value, bare == null ? null : pattern.parameter(name, bare))
              .filter(Objects::nonNull)
              .forEach(values::add);
        }
      }
    }
    return values;
  }

  List<Clause> clauses() {
    return clauses;
  }
}
