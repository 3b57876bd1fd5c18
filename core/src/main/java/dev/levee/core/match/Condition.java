package dev.levee.core.match;

import dev.levee.core.http.NormalizedPath;
import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** Alternatives, of which one must hold. */
public final class Condition {
  public static final Condition NEVER = new Condition(List.of());
  public static final Condition ALWAYS =
      new Condition(List.of(new Clause(Set.of(), List.of(), List.of(), MatchMode.ANY_READING)));

  private final List<Clause> clauses;

  Condition(List<Clause> clauses) {
    this.clauses = clauses;
  }

  public static Condition of(Predicate<RequestAttributes> test) {
    return new Condition(
        List.of(new Clause(Set.of(), List.of(), List.of(test), MatchMode.ANY_READING)));
  }

  /** Reads what restricts a request: {@code match} and {@code when}. */
  public static Condition broad(Node node) {
    return new ConditionReader(MatchMode.ANY_READING).read(node);
  }

  /** Reads what excuses a request: {@code exempt} and {@code unless}. */
  public static Condition exact(Node node) {
    return new ConditionReader(MatchMode.EXACT).read(node);
  }

  public boolean holds(RequestAttributes attributes) {
    return this == ALWAYS
        || (!clauses.isEmpty() && holds(attributes, attributes.target().readings()));
  }

  boolean holds(RequestAttributes attributes, List<NormalizedPath> routes) {
    for (Clause clause : clauses) {
      if (clause.holds(attributes, routes)) {
        return true;
      }
    }
    return false;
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
          if (value != null) {
            values.add(value);
          }
        }
      }
    }
    return values;
  }

  List<Clause> clauses() {
    return clauses;
  }
}
