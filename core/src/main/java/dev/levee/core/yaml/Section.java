package dev.levee.core.yaml;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A map with a fixed set of keys. A mistake in one value does not hide those in the others. */
public final class Section {
  private final Document document;
  private final Node node;
  private final String path;
  private final List<String> keys;
  private final Map<String, Node> values = new HashMap<>();

  Section(Document document, Node node, String path, List<String> keys) {
    this.document = document;
    this.node = node;
    this.path = path;
    this.keys = keys;
    node.entries()
        .forEach(
            (written, value) -> {
              String key = Keywords.normalize(written);
              Node earlier = values.putIfAbsent(key, value);
              if (earlier != null) {
                document.report(value.line(), true, duplicate(written, earlier));
              } else if (!keys.contains(key) && !written.startsWith("x-")) {
                document.report(
                    value.line(),
                    true,
                    "unknown key '" + written + "'; " + Suggestions.advice(written, keys));
              }
            });
  }

  static String duplicate(String key, Node earlier) {
    return "duplicate key '"
        + key
        + "', first given on line "
        + earlier.line()
        + "; keep one of them";
  }

  /** The value of a key, which may be absent. */
  public Node node(String key) {
    if (!keys.contains(key)) {
      throw new IllegalStateException(key + " is not among " + keys);
    }
    Node value = values.get(key);
    return value != null
        ? value
        : Node.absent(document, path.isEmpty() ? key : path + "." + key, node.line());
  }

  public boolean has(String key) {
    return !node(key).isAbsent();
  }

  /** Whether the key is there at all, even with no value. */
  public boolean mentions(String key) {
    return values.containsKey(key);
  }

  public <T> @Nullable T optional(String key, Function<Node, T> reader) {
    return has(key) ? node(key).attempt(reader) : null;
  }

  public <T> T get(String key, Function<Node, T> reader, T fallback) {
    T value = optional(key, reader);
    return value != null ? value : fallback;
  }

  /**
   * Reads a value that the section cannot do without. Read it last: a mistake here ends the
   * section.
   */
  public <T> T required(String key, Function<Node, T> reader) {
    if (!has(key)) {
      throw node.mistake("'" + key + "' is missing; add it");
    }
    return reader.apply(node(key));
  }

  /** Reads a nested section with a reader that gives the defaults for an absent value. */
  public <T> T nested(String key, Function<Node, T> reader) {
    T value = node(key).attempt(reader);
    return value != null ? value : reader.apply(Node.absent(document, key, node.line()));
  }

  public <T> List<T> each(String key, Function<Node, T> reader) {
    return node(key).each(reader);
  }
}
