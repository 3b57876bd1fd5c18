package dev.levee.core.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;

/**
 * Every path that an app might take an unusual one for.
 *
 * <p>Servers and routers each take some of the same few steps, in an order of their own, and a
 * request often passes through several. So the readings are all that the steps give in any order,
 * from none to all of them.
 *
 * @param all the likeliest first
 * @param complete false if there were too many to list
 */
record PathReadings(List<NormalizedPath> all, boolean complete) {
  private static final int MAX_READINGS = 128;

  /** In all readings together, so that a long path cannot buy much of our time. */
  private static final int MAX_CHARS = 256 * 1024;

  private static final List<UnaryOperator<String>> STEPS =
      List.of(
          path -> unescape(path, value -> true),
          path -> unescape(path, value -> value != '/' && value != '\\'),
          path -> path.replace('\\', '/'),
          PathReadings::dropParameters,
          path -> cutAt(path, ";"),
          path -> cutAt(path, "?#\0"),
          PathReadings::trimSegments,
          PathReadings::mergeSlashes,
          PathReadings::resolveDots,
          PathReadings::dropAuthority);

  /** What most apps make of a path: decoded once, and with nothing unusual left. */
  static NormalizedPath likeliest(String raw) {
    String decoded = unescape(asBytes(raw), value -> true).replace('\\', '/');
    return finished(resolveDots(mergeSlashes(trimSegments(dropParameters(decoded)))));
  }

  static PathReadings of(String raw, NormalizedPath likeliest) {
    List<String> found = new ArrayList<>(List.of(settled(asBytes(raw))));
    Set<String> seen = new HashSet<>(found);
    int most = Math.min(MAX_READINGS, Math.max(4, MAX_CHARS / (raw.length() + 1)));
    for (int i = 0; i < found.size() && found.size() <= most; i++) {
      String path = found.get(i);
      for (UnaryOperator<String> step : STEPS) {
        String next = step.apply(path);
        if (!next.equals(path) && seen.add(settled(next))) {
          found.add(settled(next));
        }
      }
    }
    Set<NormalizedPath> readings = new LinkedHashSet<>(List.of(likeliest));
    found.stream().limit(most).map(PathReadings::finished).forEach(readings::add);
    return new PathReadings(List.copyOf(readings), found.size() <= most);
  }

  /** An honest client escapes spaces and foreign letters, but no ASCII letter or separator. */
  static boolean needsEscape(int value) {
    return value >= 0x80
        || (value >= ' ' && !Character.isLetterOrDigit(value) && "-_./\\;%?#".indexOf(value) < 0);
  }

  /** Decodes the escapes on which all apps agree. */
  private static String settled(String path) {
    return unescape(path, PathReadings::needsEscape);
  }

  /** The steps work on chars that stand for bytes, in a path that starts with a slash. */
  private static String asBytes(String raw) {
    boolean wide = raw.chars().anyMatch(c -> c > 0xff);
    String bytes = wide ? new String(raw.getBytes(UTF_8), ISO_8859_1) : raw;
    return bytes.startsWith("/") ? bytes : "/" + bytes;
  }

  private static NormalizedPath finished(String path) {
    int end = path.length();
    while (end > 1 && path.charAt(end - 1) == '/') {
      end--;
    }
    return NormalizedPath.inLowerCase(PercentDecoder.utf8(path.substring(0, end)));
  }

  private static String unescape(String path, IntPredicate wanted) {
    if (path.indexOf('%') < 0) {
      return path;
    }
    StringBuilder out = new StringBuilder(path.length());
    int at = 0;
    while (at < path.length()) {
      int value = PercentDecoder.escapeAt(path, at);
      boolean decodes = value >= 0 && wanted.test(value);
      out.append(decodes ? (char) value : path.charAt(at));
      at += decodes ? 3 : 1;
    }
    return out.toString();
  }

  private static String dropParameters(String path) {
    return path.indexOf(';') < 0 ? path : eachSegment(path, segment -> cutAt(segment, ";"));
  }

  private static String trimSegments(String path) {
    return path.chars().allMatch(c -> c > ' ') ? path : eachSegment(path, String::trim);
  }

  private static String eachSegment(String path, UnaryOperator<String> change) {
    String[] segments = path.split("/", -1);
    for (int i = 0; i < segments.length; i++) {
      segments[i] = change.apply(segments[i]);
    }
    return String.join("/", segments);
  }

  private static String cutAt(String text, String marks) {
    int end = text.length();
    for (int i = 0; i < marks.length(); i++) {
      int at = text.indexOf(marks.charAt(i));
      end = at < 0 ? end : Math.min(end, at);
    }
    return text.substring(0, end);
  }

  private static String mergeSlashes(String path) {
    String merged = path;
    while (merged.contains("//")) {
      merged = merged.replace("//", "/");
    }
    return merged;
  }

  private static String resolveDots(String path) {
    if (!path.contains("/.")) {
      return path;
    }
    List<String> kept = new ArrayList<>();
    for (String segment : path.substring(1).split("/", -1)) {
      if (segment.equals("..") && !kept.isEmpty()) {
        kept.remove(kept.size() - 1);
      } else if (!segment.equals("..") && !segment.equals(".")) {
        kept.add(segment);
      }
    }
    return "/" + String.join("/", kept);
  }

  /** A URL parser takes {@code //a/b} for the path {@code /b} on the host {@code a}. */
  private static String dropAuthority(String path) {
    if (!path.startsWith("//")) {
      return path;
    }
    int slash = path.indexOf('/', 2);
    return slash < 0 ? "/" : path.substring(slash);
  }
}
