package dev.levee.core.match;

import dev.levee.core.http.NormalizedPath;
import dev.levee.core.http.PercentDecoder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A path with wildcards: {@code *}, {@code :id} and <code>{id}</code> stand for one segment or part
 * of one, and {@code **} for any number of segments.
 */
public final class PathPattern {
  private static final String ANY = "*";
  private static final String REST = "**";
  private static final Pattern PARAMETER = Pattern.compile("^:([\\w-]+)$|\\{([\\w-]+)}");

  private final List<String> segments = new ArrayList<>();
  private final List<String> writtenSegments = new ArrayList<>();
  private final Map<String, Integer> parameters = new HashMap<>();
  private final boolean trailingSlash;

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  PathPattern(String text, MatchMode mode) {
    if (!text.startsWith("/")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a path; start it with a slash, like /api/** or /**/*.php");
    }
    if (text.contains("?")) {
      throw new IllegalArgumentException(
          "'" + text + "' has a query; match that with 'query:' beside 'path:'");
    }
    for (String written : text.split("/", -1)) {
      Matcher parameter = PARAMETER.matcher(written);
      while (parameter.find()) {
        String name = parameter.group(parameter.group(1) != null ? 1 : 2);
        parameters.put(name.toLowerCase(Locale.ROOT), segments.size());
      }
      String segment = parameter.replaceAll(ANY);
      if (segment.matches(".*([{}\\[\\]^|\\s;]|\\.\\*$).*|\\.\\.?|:.*")
          && !segment.matches("[\\w.-]+\\.\\*")) {
        throw new IllegalArgumentException(
            "'" + text + "' is not a pattern; use *, **, :id or {id}, or write path: { regex: … }");
      }
      if (segment.contains(REST) && !segment.equals(REST)) {
        throw new IllegalArgumentException(
            "'" + text + "' has ** inside a segment; put it between slashes, like /api/**");
      }
      if (!segment.isEmpty()) {
        String decoded = segment.contains("%") ? PercentDecoder.decode(segment) : segment;
        writtenSegments.add(decoded);
        segments.add(mode.fold(decoded));
      }
    }
    trailingSlash = text.endsWith("/");
  }

  boolean matches(NormalizedPath reading) {
    return align(segments, reading.segments(), null);
  }

  /** As {@link #matches}, and case counts. */
  boolean matchesAsWritten(NormalizedPath reading) {
    return align(writtenSegments, reading.asWritten().segments(), null);
  }

  boolean endsInLiteral() {
    return !segments.isEmpty() && !segments.get(segments.size() - 1).contains(ANY);
  }

  /** As {@link #matches}, and a trailing slash counts unless the pattern ends in {@code **}. */
  boolean matchesExactly(NormalizedPath reading) {
    boolean open = !segments.isEmpty() && segments.get(segments.size() - 1).equals(REST);
    return (open || trailingSlash == reading.text().endsWith("/")) && matches(reading);
  }

  /** Whether every path that the other pattern matches is sure to match this one. */
  boolean covers(PathPattern other) {
    int rest = other.segments.indexOf(REST);
    if (rest < 0) {
      return align(segments, other.segments, null);
    }
    return segments.equals(other.segments)
        || (segments.indexOf(REST) == segments.size() - 1
            && !segments.isEmpty()
            && align(segments, other.segments.subList(0, rest), null));
  }

  /** Whether a path could fit both this and a template, in which {@code *} is a parameter. */
  boolean overlaps(List<String> template) {
    // Each entry is a number of the template's segments that the pattern so far can stand for.
    BitSet reached = new BitSet();
    reached.set(0);
    for (String segment : segments) {
      BitSet next = new BitSet();
      for (int at : reached.stream().toArray()) {
        if (segment.equals(REST)) {
          next.set(at, template.size() + 1);
        } else if (at < template.size()
            && (glob(segment, template.get(at)) || glob(template.get(at), segment))) {
          next.set(at + 1);
        }
      }
      reached = next;
    }
    return reached.get(template.size());
  }

  Set<String> parameterNames() {
    return parameters.keySet();
  }

  /** The segment that a parameter stands for, or null if there is none or no match. */
  @Nullable String parameter(String name, NormalizedPath reading) {
    Integer index = parameters.get(name);
    int[] positions = new int[segments.size()];
    return index != null && align(segments, reading.segments(), positions)
        ? reading.segments().get(positions[index])
        : null;
  }

  /** The segments before any {@code **}, with {@code *} for each that is not literal. */
  List<String> outline() {
    return segments.stream()
        .takeWhile(segment -> !segment.equals(REST))
        .map(segment -> segment.contains(ANY) ? ANY : segment)
        .toList();
  }

  /** On a mismatch only the latest {@code **} takes one more segment, so time stays linear. */
  private static boolean align(
      List<String> segments, List<String> path, int @Nullable [] positions) {
    int at = 0;
    int next = 0;
    int lastRest = -1;
    int resume = 0;
    while (at < path.size()) {
      if (next < segments.size() && segments.get(next).equals(REST)) {
        lastRest = next++;
        resume = at;
      } else if (next < segments.size() && glob(segments.get(next), path.get(at))) {
        if (positions != null) {
          positions[next] = at;
        }
        next++;
        at++;
      } else if (lastRest >= 0) {
        next = lastRest + 1;
        at = ++resume;
      } else {
        return false;
      }
    }
    while (next < segments.size() && segments.get(next).equals(REST)) {
      next++;
    }
    return next == segments.size();
  }

  /** Whether the text fits a pattern in which {@code *} stands for any run of characters. */
  public static boolean glob(String pattern, String text) {
    int star = pattern.indexOf('*');
    if (star < 0) {
      return pattern.equals(text);
    }
    if (!text.regionMatches(0, pattern, 0, star)) {
      return false;
    }
    int at = star;
    for (int next = pattern.indexOf('*', star + 1);
        next >= 0;
        next = pattern.indexOf('*', star + 1)) {
      int found = text.indexOf(pattern.substring(star + 1, next), at);
      if (found < 0) {
        return false;
      }
      at = found + next - star - 1;
      star = next;
    }
    int tail = pattern.length() - star - 1;
    return text.length() - tail >= at
        && text.regionMatches(text.length() - tail, pattern, star + 1, tail);
  }
}
