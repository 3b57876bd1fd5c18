package dev.levee.core.match;

import dev.levee.core.http.NormalizedPath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Finds the first of many conditions that holds, for each way to read a request. A tree of path
 * segments leaves only a few to be tested, so a thousand tiers cost about as much as ten.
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

  /**
   * The entries that a request meets.
   *
   * @param entries those of the likeliest path first; one or none, unless the request is ambiguous
   * @param mayMissAll whether an app could read the request so that it meets no entry
   */
  public record Matches<T>(List<T> entries, boolean mayMissAll) {}

  public Matches<T> find(RequestAttributes attributes) {
    if (entries.isEmpty()) {
      return new Matches<>(entries, true);
    }
    List<T> found = new ArrayList<>(1);
    boolean mayMissAll = false;
    for (NormalizedPath path : attributes.target().readings()) {
      List<Integer> positions = new ArrayList<>(1);
      for (String method : attributes.methods()) {
        RequestAttributes reading = attributes.readAs(method, path);
        int before = positions.size();
        mayMissAll |= !collect(reading, positions);
        NormalizedPath bare = reading.withoutFormat(path);
        if (bare != null && !anyNamesPath(positions.subList(before, positions.size()), reading)) {
          collectWithoutFormat(reading, attributes.readAs(method, bare), positions);
        }
      }
      positions.sort(null);
      for (int position : positions) {
        if (!containsSame(found, entries.get(position))) {
          found.add(entries.get(position));
        }
      }
    }
    return new Matches<>(found, mayMissAll);
  }

  /**
   * Adds each entry that may hold, up to the first that surely does, and returns whether there is
   * such a one. An entry that only may hold must not hide those that follow it.
   */
  private boolean collect(RequestAttributes reading, List<Integer> positions) {
    List<String> segments = reading.paths().get(0).segments();
    int position = -1;
    while (true) {
      position = search(root, segments, 0, reading, position, entries.size());
      if (position == entries.size()) {
        return false;
      }
      positions.add(position);
      if (conditions.get(position).surelyHolds(reading)) {
        return true;
      }
    }
  }

  /**
   * Adds the entries that only the format keeps a request from. One that holds with the format too
   * has had its turn: a catch-all must not take {@code /a.json} from {@code /*.json}.
   */
  private void collectWithoutFormat(
      RequestAttributes reading, RequestAttributes bare, List<Integer> positions) {
    List<Integer> candidates = new ArrayList<>(1);
    collect(bare, candidates);
    candidates.stream()
        .filter(position -> !conditions.get(position).holds(reading))
        .forEach(positions::add);
  }

  private boolean anyNamesPath(List<Integer> positions, RequestAttributes reading) {
    return positions.stream().anyMatch(position -> conditions.get(position).namesPath(reading));
  }

  @SuppressWarnings("ReferenceEquality") // Entries are records, which are slow to compare.
  private static <T> boolean containsSame(List<T> list, T entry) {
    for (int i = 0; i < list.size(); i++) {
      if (list.get(i) == entry) {
        return true;
      }
    }
    return false;
  }

  /** The first position between {@code after} and {@code before} that holds, or {@code before}. */
  private int search(
      Branch branch,
      List<String> segments,
      int depth,
      RequestAttributes reading,
      int after,
      int before) {
    int best = before;
    if (depth < segments.size() && !branch.children.isEmpty()) {
      Branch literal = branch.children.get(segments.get(depth));
      Branch any = branch.children.get("*");
      if (literal != null) {
        best = search(literal, segments, depth + 1, reading, after, best);
      }
      if (any != null && !any.equals(literal)) {
        best = search(any, segments, depth + 1, reading, after, best);
      }
    }
    for (int position : branch.candidates) {
      if (position >= best) {
        break;
      }
      if (position > after && conditions.get(position).holds(reading)) {
        best = position;
      }
    }
    return best;
  }
}
