package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;

/** One way to read a path: its segments, joined by single slashes. */
public record Route(String text, List<String> segments) {
  /** Splits at slashes and drops empty segments. */
  static Route of(String path) {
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
    return new Route(path, segments);
  }

  static Route of(List<String> segments) {
    return new Route("/" + String.join("/", segments), segments);
  }
}
