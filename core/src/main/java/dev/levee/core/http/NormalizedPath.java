package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One way to read a path.
 *
 * @param cased the same path as it was written, if this one was put in lower case
 */
public record NormalizedPath(String text, List<String> segments, @Nullable NormalizedPath cased) {
  /** The formats in which apps serve data. A script or an image is a file of its own. */
  private static final Set<String> DATA_FORMATS =
      Set.of("json", "xml", "html", "htm", "csv", "rss", "atom", "yaml", "jsonp", "turbo_stream");

  /** Splits at slashes. Of empty segments, only those at the end are dropped. */
  static NormalizedPath of(String path) {
    List<String> segments = new ArrayList<>();
    int start = path.startsWith("/") ? 1 : 0;
    while (start < path.length()) {
      int slash = path.indexOf('/', start);
      int end = slash < 0 ? path.length() : slash;
      segments.add(path.substring(start, end));
      start = end + 1;
    }
    while (!segments.isEmpty() && segments.get(segments.size() - 1).isEmpty()) {
      segments.remove(segments.size() - 1);
    }
    return new NormalizedPath(path, segments, null);
  }

  static NormalizedPath inLowerCase(String path) {
    String lower = path.toLowerCase(Locale.ROOT);
    NormalizedPath folded = of(lower);
    return lower.equals(path) ? folded : new NormalizedPath(lower, folded.segments, of(path));
  }

  /** This path in the case that the client wrote. */
  public NormalizedPath asWritten() {
    return cased == null ? this : cased;
  }

  /**
   * This path without a format such as {@code .json}, which Rails and others route alike; null if
   * it has none.
   *
   * @param anyFormat whether every suffix counts, and not only the formats of data
   */
  public @Nullable NormalizedPath withoutFormat(boolean anyFormat) {
    String written = asWritten().text;
    int dot = written.lastIndexOf('.');
    return dot > written.lastIndexOf('/') + 1
            && (anyFormat || DATA_FORMATS.contains(text.substring(text.lastIndexOf('.') + 1)))
        ? inLowerCase(written.substring(0, dot))
        : null;
  }
}
