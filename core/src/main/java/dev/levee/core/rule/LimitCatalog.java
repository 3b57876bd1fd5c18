package dev.levee.core.rule;

import static java.util.Objects.requireNonNull;

import dev.levee.core.match.Condition;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Suggestions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Reads lists of limits: resolves references, and gives each limit its name and its usage. */
final class LimitCatalog {
  private final Map<String, LimitReader> definitions = new LinkedHashMap<>();
  private final Map<String, String> shapes = new HashMap<>();
  private final Set<String> taken = new HashSet<>();
  private final IdentityHashMap<Limit, Draft> sources = new IdentityHashMap<>();

  /** Takes every list first, so that a reference may come before the limit that it names. */
  LimitCatalog(List<Node> lists) {
    for (Node list : lists) {
      for (LimitReader reader : list.each(LimitReader::new)) {
        String name = reader.name();
        if (name != null && !reader.isReference()) {
          definitions.putIfAbsent(name, reader);
        }
      }
    }
    taken.addAll(definitions.keySet());
  }

  /** Where a limit was written. */
  Node source(Limit limit) {
    return requireNonNull(sources.get(limit)).node;
  }

  /** Whether the operator gave a limit its name. */
  boolean isNamed(Limit limit) {
    return requireNonNull(sources.get(limit)).reader.name() != null;
  }

  /** A key of a limit's definition in canonical form; empty if it has none. */
  String written(Limit limit, String key) {
    Node definition = requireNonNull(sources.get(limit)).reader.node();
    return !definition.isMap()
        ? ""
        : definition.entries().entrySet().stream()
            .filter(entry -> Keywords.normalize(entry.getKey()).equals(key))
            .map(entry -> entry.getValue().canonical())
            .findFirst()
            .orElse("");
  }

  /**
   * @param tier null for the service-wide list
   */
  List<Limit> read(Node list, @Nullable String tier, Condition match) {
    List<Draft> drafts = list.each(node -> draft(new LimitReader(node), tier, match));
    Set<String> names = new HashSet<>();
    List<Limit> limits = new ArrayList<>();
    for (Draft draft : drafts) {
      if (!names.add(draft.limit.name())) {
        draft.node.reject(
            "the limit '" + draft.limit.name() + "' is here twice; rename or remove one");
      }
      int rank = rankAmongTwins(draft, drafts);
      Limit limit =
          rank == 0
              ? draft.limit
              : draft.reader.read(draft.limit.name(), draft.identity + "\n" + rank, match, 0);
      sources.put(limit, draft);
      limits.add(limit);
    }
    return List.copyOf(limits);
  }

  private record Draft(Node node, LimitReader reader, String identity, Limit limit) {}

  private Draft draft(LimitReader written, @Nullable String tier, Condition match) {
    String name = written.name();
    if (name == null) {
      String identity =
          "tier "
              + (tier == null ? "" : tier)
              + "\n"
              + written.counted(match)
              + "\n"
              + written.scope();
      return new Draft(
          written.node(),
          written,
          identity,
          written.read(freeName(tier == null ? "service" : tier), identity, match, 0));
    }
    LimitReader reader = written.isReference() ? definitions.get(name) : written;
    if (reader == null) {
      throw written
          .node()
          .mistake(
              "no limit is named '"
                  + name
                  + "'; "
                  + Suggestions.advice(name, definitions.keySet()));
    }
    String identity = "name " + name + "\n" + reader.counted(match);
    Limit limit = reader.read(name, identity, match, written.cost());
    Set<String> counters = counters(limit);
    String shape = String.join(",", counters);
    String first = shapes.putIfAbsent(name, shape);
    if (first != null && !first.equals(shape) && counters.stream().noneMatch(first::contains)) {
      throw written
          .node()
          .mistake(
              "the limit '"
                  + name
                  + "' has another window, algorithm or subject on line "
                  + requireNonNull(definitions.get(name)).node().line()
                  + "; make them agree, or rename one");
    }
    return new Draft(written.node(), reader, identity, limit);
  }

  private String freeName(String base) {
    String name = base;
    for (int n = 2; !taken.add(name); n++) {
      name = base + "-" + n;
    }
    return name;
  }

  /**
   * Limits that differ only in amount or mode would count each request twice on one counter. The
   * enforced one keeps it, so that trying a shadow beside it resets nothing.
   */
  private static int rankAmongTwins(Draft draft, List<Draft> drafts) {
    List<Draft> twins =
        drafts.stream()
            .filter(
                other ->
                    other.identity.equals(draft.identity)
                        && !Collections.disjoint(counters(other.limit), counters(draft.limit)))
            .sorted(
                Comparator.comparing((Draft other) -> other.limit.shadow())
                    .thenComparing(other -> other.node.canonical()))
            .toList();
    return Math.max(0, twins.stream().map(Draft::node).toList().indexOf(draft.node));
  }

  private static Set<String> counters(Limit limit) {
    Set<String> ids = new TreeSet<>();
    limit.allowances().all().forEach(allowance -> ids.add(allowance.counter().id()));
    if (limit.blockAfter() != null) {
      ids.add(limit.blockAfter().counter().id());
    }
    return ids;
  }
}
