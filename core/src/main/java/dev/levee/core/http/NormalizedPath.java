package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;

/** One way to read a path: its segments, joined by single slashes. */
public record NormalizedPath(String text, List<String> segments) {
  /** Splits at slashes and drops empty segments. */
  static NormalizedPath of(String path) {
    List<String> segments = new ArrayList<>();
    int start = 0;
    while (start < path.length()) {
      int slash = path.indexOf('/', start);
      int end = slash < 0 ? path.length() : slash;
      if (end > start) {
        segments.add(path.substring(start, end));
      }
      start = end + 1;
    }
    return new NormalizedPath(path, segments);
  }

  static NormalizedPath of(List<String> segments) {
    return new NormalizedPath("/" + String.join("/", segments), segments);
  }
}
