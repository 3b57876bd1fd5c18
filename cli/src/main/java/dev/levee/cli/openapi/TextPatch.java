package dev.levee.cli.openapi;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Edits a YAML or JSON text so that it has a new value. What is the same in both stays as it was
 * written, with its comments, quotes and order, which printing a tree again would lose.
 */
final class TextPatch {
  private record Edit(int start, int end, String text) {}

  private final String text;
  private final ValueWriter writer;

  /** In the order of the text. */
  private final List<Edit> edits = new ArrayList<>();

  /** The new value of each node that stays in the text, which its aliases will then have too. */
  private final Map<SourceNode, Object> kept = new HashMap<>();

  private final List<SourceNode> keptInOrder = new ArrayList<>();

  private TextPatch(String text, SourceNode root) {
    this.text = text;
    this.writer = new ValueWriter(step(root));
  }

  static String apply(String text, SourceNode root, Map<String, Object> wanted) {
    TextPatch patch = new TextPatch(text, root);
    if (!patch.editInPlace(root, wanted)) {
      throw new IllegalArgumentException("its top level cannot be edited; write it without '<<'");
    }
    StringBuilder result = new StringBuilder();
    int at = 0;
    for (Edit edit : patch.edits) {
      result.append(text, at, Math.max(at, edit.start)).append(edit.text);
      at = Math.max(at, edit.end);
    }
    return result.append(text, at, text.length()).toString();
  }

  /** False, with no edit made, if the node has to be written anew. */
  private boolean editInPlace(SourceNode node, Object wanted) {
    int editsBefore = edits.size();
    int keptBefore = keptInOrder.size();
    boolean done;
    if (node.anchor != null) {
      done = wanted.equals(kept.get(node.anchor));
    } else if (!node.entries.isEmpty() && wanted instanceof Map<?, ?> map) {
      done = editMap(node, map);
    } else if (wanted instanceof List<?> list && node.value instanceof List) {
      done = list.size() == node.items.size();
      for (int i = 0; done && i < list.size(); i++) {
        done = editInPlace(node.items.get(i), list.get(i));
      }
    } else {
      done = wanted.equals(node.value);
    }
    if (done) {
      kept.put(node, wanted);
      keptInOrder.add(node);
    } else {
      edits.subList(editsBefore, edits.size()).clear();
      while (keptInOrder.size() > keptBefore) {
        kept.remove(keptInOrder.remove(keptInOrder.size() - 1));
      }
    }
    return done;
  }

  private boolean editMap(SourceNode map, Map<?, ?> wanted) {
    Map<Object, Object> missing = new LinkedHashMap<>(wanted);
    Map<Object, Object> inherited = new HashMap<>();
    SourceNode.Entry previous = null;
    for (int i = 0; i < map.entries.size(); i++) {
      SourceNode.Entry entry = map.entries.get(i);
      Object value = entry.merge() ? null : missing.remove(entry.key());
      if (entry.merge()) {
        if (!inherit(entry, inherited)) {
          return false;
        }
      } else if (value == null || !editInPlace(entry.node(), value)) {
        if (!map.flow && !startsItsLine(entry)) {
          return false;
        } else if (value == null) {
          remove(map, i, previous);
          continue;
        }
        replace(map, entry, value);
      }
      previous = entry;
    }
    missing.entrySet().removeAll(inherited.entrySet());
    if (previous == null || !wanted.keySet().containsAll(inherited.keySet())) {
      return false;
    }
    return missing.isEmpty() || append(map, previous, missing);
  }

  /** Collects what a {@code <<} will bring in once the maps that it names have been edited. */
  private boolean inherit(SourceNode.Entry merge, Map<Object, Object> inherited) {
    for (SourceNode source : SourceNode.merged(List.of(merge))) {
      Object value =
          source.anchor != null
              ? kept.get(source.anchor)
              : editInPlace(source, source.value) ? source.value : null;
      if (!(value instanceof Map<?, ?> entries)) {
        return false;
      }
      entries.forEach(inherited::putIfAbsent);
    }
    return true;
  }

  private void replace(SourceNode map, SourceNode.Entry entry, Object value) {
    int end = entry.node().end;
    edits.add(
        map.flow
            ? new Edit(entry.start(), end, writer.flow(entry.key(), value, flowIndent(entry)))
            : new Edit(
                lineStart(entry.start()),
                nextLine(end),
                writer.block(entry.key(), value, indent(entry.start()))));
  }

  /** In braces, an entry takes the comma before it along, or the one after it if it is first. */
  private void remove(SourceNode map, int index, SourceNode.@Nullable Entry previous) {
    SourceNode.Entry entry = map.entries.get(index);
    if (!map.flow) {
      edits.add(new Edit(lineStart(entry.start()), nextLine(entry.node().end), ""));
    } else if (previous != null) {
      edits.add(new Edit(previous.node().end, entry.node().end, ""));
    } else if (index + 1 < map.entries.size()) {
      edits.add(new Edit(entry.start(), map.entries.get(index + 1).start(), ""));
    }
  }

  private boolean append(SourceNode map, SourceNode.Entry last, Map<Object, Object> entries) {
    StringBuilder added = new StringBuilder();
    String indent = map.flow ? flowIndent(last) : indent(last.start());
    int end = map.entries.get(map.entries.size() - 1).node().end;
    if (map.flow) {
      String separator = indent == null ? ", " : ",\n" + indent;
      entries.forEach(
          (key, value) -> added.append(separator).append(writer.flow(key, value, indent)));
    } else if (indent != null && startsItsLine(last)) {
      entries.forEach((key, value) -> added.append(writer.block(key, value, indent)));
      end = nextLine(end);
    } else {
      return false;
    }
    edits.add(new Edit(end, end, added.toString()));
    return true;
  }

  private @Nullable String flowIndent(SourceNode.Entry entry) {
    return startsItsLine(entry) ? indent(entry.start()) : null;
  }

  /** YAML writers put a question mark before a long key. */
  private boolean startsItsLine(SourceNode.Entry entry) {
    int at = entry.start();
    while (at > 0 && " \t?".indexOf(text.charAt(at - 1)) >= 0) {
      at--;
    }
    return at == 0 || text.charAt(at - 1) == '\n';
  }

  /** How much deeper than the top level the first nested map is indented. */
  private String step(SourceNode root) {
    for (SourceNode.Entry entry : root.entries) {
      List<SourceNode.Entry> inner = entry.node().entries;
      if (!inner.isEmpty() && startsItsLine(inner.get(0))) {
        String deeper = indent(inner.get(0).start());
        int outer = indent(entry.start()).length();
        if (deeper.length() > outer) {
          return deeper.substring(outer);
        }
      }
    }
    return "  ";
  }

  private String indent(int position) {
    int start = lineStart(position);
    int end = start;
    while (end < position && (text.charAt(end) == ' ' || text.charAt(end) == '\t')) {
      end++;
    }
    return text.substring(start, end);
  }

  private int lineStart(int position) {
    return text.lastIndexOf('\n', position - 1) + 1;
  }

  /** The text ends with a line end. A block scalar ends at the start of a line already. */
  private int nextLine(int position) {
    return text.indexOf('\n', position - 1) + 1;
  }
}
