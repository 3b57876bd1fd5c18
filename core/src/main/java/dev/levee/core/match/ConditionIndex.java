package dev.levee.core.match;

import dev.levee.core.http.NormalizedPath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Finds the first of many conditions that holds. A tree of path segments leaves only a few to be
 * tested, so a thousand tiers cost about as much as ten.
 */
public final class ConditionIndex<T> {
  private static final class Branch {
    final Map<String, Branch> children = new HashMap<>();
    final List<Integer> candidates = new ArrayList<>();

    void add(List<String> outline, int position) {
      Branch branch = this;
      for (String segment : outline) {
        branch = branch.children.computeIfAbsent(segment, unused -> new Branch());
      }
      branch.candidates.add(position);
    }
  }

  private final List<T> entries;
  private final List<Condition> conditions;
  private final Branch root = new Branch();

  public ConditionIndex(List<T> entries, Function<T, Condition> conditionOf) {
    this.entries = entries;
    this.conditions = entries.stream().map(conditionOf).toList();
    for (int position = 0; position < entries.size(); position++) {
      for (Clause clause : conditions.get(position).clauses()) {
        if (clause.patterns().isEmpty()) {
          root.add(List.of(), position);
        }
        for (PathPattern pattern : clause.patterns()) {
          root.add(pattern.outline(), position);
        }
      }
    }
  }

  /** The first entry for each reading of the path: none or one, unless the path is ambiguous. */
  public List<T> find(RequestAttributes attributes) {
    if (entries.isEmpty()) {
      return entries;
    }
    List<T> found = new ArrayList<>(1);
    for (NormalizedPath reading : attributes.target().readings()) {
      int first = search(root, 0, attributes, List.of(reading), entries.size());
      if (first < entries.size() && !found.contains(entries.get(first))) {
        found.add(entries.get(first));
      }
    }
    return found;
  }

  private int search(
      Branch branch,
      int depth,
      RequestAttributes attributes,
      List<NormalizedPath> route,
      int bestSoFar) {
    int best = bestSoFar;
    List<String> segments = route.get(0).segments();
    if (depth < segments.size() && !branch.children.isEmpty()) {
      Branch literal = branch.children.get(segments.get(depth));
      Branch any = branch.children.get("*");
      if (literal != null) {
        best = search(literal, depth + 1, attributes, route, best);
      }
      if (any != null && !any.equals(literal)) {
        best = search(any, depth + 1, attributes, route, best);
      }
    }
    for (int position : branch.candidates) {
      if (position >= best) {
        break;
      }
      if (conditions.get(position).holds(attributes, route)) {
        best = position;
      }
    }
    return best;
  }
}
