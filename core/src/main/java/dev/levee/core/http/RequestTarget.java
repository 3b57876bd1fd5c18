package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request target, and every path that an app might take it for.
 *
 * <p>Frameworks disagree on {@code ..}, {@code ;}, {@code %2F} and double escapes. Limits therefore
 * match any of the {@link #routes}, and exemptions only the {@link #exact} path, which an ambiguous
 * target does not have.
 */
public final class RequestTarget {
  private final @Nullable String authority;
  private final String rawPath;
  private final String query;
  private final boolean ambiguous;
  private final String path;
  private @Nullable List<NormalizedPath> readings;

  private RequestTarget(
      @Nullable String authority, String rawPath, String query, boolean fragment) {
    this.authority = authority;
    this.rawPath = rawPath;
    this.query = query;
    if (isPlain(rawPath)) {
      ambiguous = fragment;
      path = rawPath.toLowerCase(Locale.ROOT);
    } else {
      ambiguous = fragment || isAmbiguous(rawPath);
      readings = readings(rawPath);
      path = readings.get(0).text();
    }
  }

  public static RequestTarget parse(String target) {
    int hash = target.indexOf('#');
    String text = hash < 0 ? target : target.substring(0, hash);
    int mark = text.indexOf('?');
    String path = mark < 0 ? text : text.substring(0, mark);
    String authority = null;
    int scheme = path.startsWith("/") ? -1 : path.indexOf("://");
    if (scheme > 0) {
      int slash = path.indexOf('/', scheme + 3);
      authority = path.substring(scheme + 3, slash < 0 ? path.length() : slash);
      path = slash < 0 ? "/" : path.substring(slash);
    }
    return new RequestTarget(authority, path, mark < 0 ? "" : text.substring(mark + 1), hash >= 0);
  }

  /** The likeliest reading: decoded, in lower case, with no dot segments or trailing slash. */
  public String path() {
    return path;
  }

  public String rawPath() {
    return rawPath;
  }

  /** As it was sent, without the question mark. */
  public String query() {
    return query;
  }

  /** The host and port of an absolute URL. */
  public @Nullable String authority() {
    return authority;
  }

  /** All readings, the likeliest first. An ordinary path has one. */
  public List<NormalizedPath> readings() {
    if (readings == null) {
      readings = List.of(NormalizedPath.of(path));
    }
    return readings;
  }

  /** The decoded path in its own case, or null if apps could disagree on what it means. */
  public @Nullable NormalizedPath exact() {
    return ambiguous ? null : NormalizedPath.of(PercentDecoder.decode(rawPath));
  }

  /** Whether only its case could keep this path from being its own normal form. */
  private static boolean isPlain(String path) {
    char before = 0;
    for (int i = 0; i < path.length(); i++) {
      char c = path.charAt(i);
      if (c <= ' '
          || c > '~'
          || c == '%'
          || c == ';'
          || c == '\\'
          || (before == '/' && (c == '/' || c == '.'))) {
        return false;
      }
      before = c;
    }
    return path.startsWith("/") && (before != '/' || path.length() == 1);
  }

  private static boolean isAmbiguous(String path) {
    for (int i = 0; i < path.length(); i++) {
      char c = path.charAt(i);
      if (c <= ' ' || c == ';' || c == '\\' || (c == '%' && !isNeededEscape(path, i))) {
        return true;
      }
    }
    return !path.startsWith("/")
        || path.contains("//")
        || NormalizedPath.of(PercentDecoder.decode(path)).segments().stream()
            .anyMatch(RequestTarget::isDotsOrUnreadable);
  }

  private static boolean isDotsOrUnreadable(String segment) {
    return segment.chars().allMatch(c -> c == '.' || c == ' ') || segment.indexOf('\ufffd') >= 0;
  }

  /** An honest client escapes spaces and foreign letters, but no ASCII letter or separator. */
  private static boolean isNeededEscape(String path, int at) {
    int value =
        at + 2 < path.length() ? PercentDecoder.hex(path.charAt(at + 1), path.charAt(at + 2)) : -1;
    return value >= 0x80
        || (value >= ' ' && !Character.isLetterOrDigit(value) && "./\\;%?#".indexOf(value) < 0);
  }

  private static List<NormalizedPath> readings(String raw) {
    String once = PercentDecoder.decode(raw);
    List<String> splitFirst =
        NormalizedPath.of(raw).segments().stream().map(PercentDecoder::decode).toList();
    return Stream.of(
            normal(NormalizedPath.of(once.replace('\\', '/')).segments(), true),
            normal(splitFirst, true),
            normal(splitFirst, false),
            normal(
                NormalizedPath.of(
                        PercentDecoder.decode(once.indexOf('%') < 0 ? raw : once)
                            .replace('\\', '/'))
                    .segments(),
                true))
        .distinct()
        .toList();
  }

  private static NormalizedPath normal(List<String> segments, boolean resolveDots) {
    List<String> kept = new ArrayList<>();
    for (String written : segments) {
      int semicolon = written.indexOf(';');
      String segment = (semicolon < 0 ? written : written.substring(0, semicolon)).trim();
      if (resolveDots && segment.equals("..")) {
        if (!kept.isEmpty()) {
          kept.remove(kept.size() - 1);
        }
      } else if (!segment.isEmpty() && !(resolveDots && segment.equals("."))) {
        kept.add(segment.toLowerCase(Locale.ROOT));
      }
    }
    return NormalizedPath.of(kept);
  }
}
