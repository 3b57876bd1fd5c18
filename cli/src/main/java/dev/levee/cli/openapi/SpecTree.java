package dev.levee.cli.openapi;

import dev.levee.core.http.PercentDecoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds and makes parts of a document that is held as plain maps, lists and scalars. */
final class SpecTree {
  private static final int MAX_REFERENCES = 20;

  private SpecTree() {}

  /** The value itself if it is a map, or else a new empty one. */
  @SuppressWarnings("unchecked") // The readers make only maps with text keys.
  static Map<String, Object> asMap(@Nullable Object value) {
    return value instanceof Map ? (Map<String, Object>) value : new LinkedHashMap<>();
  }

  static List<?> asList(@Nullable Object value) {
    return value instanceof List<?> list ? list : List.of();
  }

  static @Nullable String text(@Nullable Object value) {
    return value instanceof SourceNode.Literal literal
        ? literal.text()
        : value instanceof String text ? text : null;
  }

  /** The map under a key, which is made if there is none. */
  static Map<String, Object> child(Map<String, Object> parent, String key) {
    Map<String, Object> child = asMap(parent.get(key));
    parent.put(key, child);
    return child;
  }

  /** A map of keys and values in turn. Null values are left out, and numbers become literals. */
  static Map<String, Object> map(@Nullable Object... keysAndValues) {
    Map<String, Object> map = new LinkedHashMap<>();
    for (int i = 0; i < keysAndValues.length; i += 2) {
      Object value = keysAndValues[i + 1];
      if (value != null) {
        boolean literal = value instanceof Number || value instanceof Boolean;
        map.put(String.valueOf(keysAndValues[i]), literal ? SourceNode.Literal.of(value) : value);
      }
    }
    return map;
  }

  /** Follows {@code $ref}. Null if that leads to another file, to nothing or round in a circle. */
  static @Nullable Map<String, Object> resolve(Map<String, Object> root, @Nullable Object value) {
    Object current = value;
    for (int i = 0; i < MAX_REFERENCES && current instanceof Map<?, ?> map; i++) {
      if (!(map.get("$ref") instanceof String reference)) {
        return asMap(current);
      }
      if (!reference.startsWith("#/")) {
        return null;
      }
      current = root;
      for (String step : reference.substring(2).split("/", -1)) {
        String key = step.contains("%") ? PercentDecoder.decode(step) : step;
        current = asMap(current).get(key.replace("~1", "/").replace("~0", "~"));
      }
    }
    return null;
  }
}
