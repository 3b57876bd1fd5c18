package dev.levee.cli.openapi;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A value of a YAML or JSON text, and where it stands in that text. */
final class SourceNode {
  static final int MAX_DEPTH = 400;

  /** Aliases can make a short text stand for more values than fit in memory. */
  private static final long MAX_VALUES = 10_000_000;

  /** A number, a boolean or null, as it was written. */
  record Literal(String text) {
    static Literal of(Object value) {
      return new Literal(value.toString());
    }
  }

  /**
   * @param start where its key starts
   * @param merge whether it is YAML's {@code <<}, which brings in the entries of other maps
   */
  record Entry(String key, int start, boolean merge, SourceNode node) {}

  /** A {@code Map}, a {@code List}, a {@code String} or a {@link Literal}. */
  final Object value;

  final int start;

  /** Just after its last char; comments that follow are not part of it. */
  final int end;

  /** Whether it is written in braces or brackets. */
  final boolean flow;

  final List<Entry> entries;
  final List<SourceNode> items;

  /** What this refers to, if it is an alias. */
  final @Nullable SourceNode anchor;

  private final long values;

  private SourceNode(
      Object value,
      int start,
      int end,
      boolean flow,
      List<Entry> entries,
      List<SourceNode> items,
      @Nullable SourceNode anchor) {
    this.value = value;
    this.start = start;
    this.end = end;
    this.flow = flow;
    this.entries = entries;
    this.items = items;
    this.anchor = anchor;
    long count = anchor == null ? 1 : anchor.values;
    for (Entry entry : entries) {
      count += entry.node.values;
    }
    for (SourceNode item : items) {
      count += item.values;
    }
    values = count;
    if (values > MAX_VALUES) {
      throw new IllegalArgumentException("it stands for over ten million values; split it");
    }
  }

  static SourceNode scalar(Object value, int start, int end) {
    return new SourceNode(value, start, end, false, List.of(), List.of(), null);
  }

  static SourceNode alias(SourceNode anchor, int start, int end) {
    return new SourceNode(anchor.value, start, end, false, List.of(), List.of(), anchor);
  }

  static SourceNode list(List<SourceNode> items, int start, int end, boolean flow) {
    List<Object> value = items.stream().map(item -> item.value).toList();
    return new SourceNode(value, start, end, flow, List.of(), items, null);
  }

  static SourceNode map(List<Entry> entries, int start, int end, boolean flow) {
    Map<Object, Object> value = new LinkedHashMap<>();
    for (Entry entry : entries) {
      if (!entry.merge && value.put(entry.key, entry.node.value) != null) {
        throw new IllegalArgumentException(
            "a map has the key '" + entry.key + "' twice; keep one of them");
      }
    }
    for (SourceNode merged : merged(entries)) {
      if (!(merged.value instanceof Map<?, ?> inherited)) {
        throw new IllegalArgumentException("a '<<' merges something that is not a map");
      }
      inherited.forEach(value::putIfAbsent);
    }
    return new SourceNode(value, start, end, flow, entries, List.of(), null);
  }

  /** The maps that {@code <<} brings in, the one that takes precedence first. */
  static List<SourceNode> merged(List<Entry> entries) {
    List<SourceNode> maps = new ArrayList<>();
    for (Entry entry : entries) {
      if (entry.merge) {
        maps.addAll(entry.node.items.isEmpty() ? List.of(entry.node) : entry.node.items);
      }
    }
    return maps;
  }
}
