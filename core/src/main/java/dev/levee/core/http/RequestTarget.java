package dev.levee.core.http;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A request target, and every path that an app might take it for.
 *
 * <p>Frameworks disagree on {@code ..}, {@code ;}, {@code %2F} and double escapes. Limits therefore
 * match any of the {@link #readings}, and exemptions only the {@link #exact} path, which an
 * ambiguous target does not have.
 */
public final class RequestTarget {
  private static final Pattern HIDDEN_SLASH = Pattern.compile("(?i)(\\\\|%2f|%5c|/\\.\\.?)$|/;");

  private final @Nullable String authority;
  private final String rawPath;
  private final String fragment;
  private final String query;
  private final boolean ambiguous;
  private final String path;

  /** Null for a plain path, which is its own only reading. */
  private final @Nullable NormalizedPath likeliest;

  private @Nullable PathReadings readings;

  /**
   * @param fragment what stands between the path and the query, from its {@code #} on
   */
  private RequestTarget(@Nullable String authority, String rawPath, String fragment, String query) {
    this.authority = authority;
    this.rawPath = rawPath;
    this.fragment = fragment;
    // No client should send a fragment, so some servers take it for more of the query.
    this.query = query.replace('#', '&');
    boolean plain = isPlain(rawPath) && fragment.isEmpty();
    ambiguous =
        query.indexOf('#') >= 0 || (!plain && (!fragment.isEmpty() || isAmbiguous(rawPath)));
    likeliest = plain ? null : PathReadings.likeliest(rawPath);
    path = likeliest == null ? rawPath.toLowerCase(Locale.ROOT) : likeliest.text();
  }

  public static RequestTarget parse(String target) {
    int mark = target.indexOf('?');
    String beforeQuery = mark < 0 ? target : target.substring(0, mark);
    int hash = beforeQuery.indexOf('#');
    String path = hash < 0 ? beforeQuery : beforeQuery.substring(0, hash);
    String authority = null;
    int scheme = path.startsWith("/") ? -1 : path.indexOf("://");
    if (scheme > 0) {
      int slash = path.indexOf('/', scheme + 3);
      authority = path.substring(scheme + 3, slash < 0 ? path.length() : slash);
      path = slash < 0 ? "/" : path.substring(slash);
    }
    return new RequestTarget(
        authority,
        path,
        hash < 0 ? "" : beforeQuery.substring(hash),
        mark < 0 ? "" : target.substring(mark + 1));
  }

  /** The likeliest reading: decoded, in lower case, with no dot segments or trailing slash. */
  public String path() {
    return path;
  }

  public String rawPath() {
    return rawPath;
  }

  /** Whether an app could see a slash at the end of the path. */
  public boolean endsWithSlash() {
    return rawPath.endsWith("/") || (likeliest != null && HIDDEN_SLASH.matcher(rawPath).find());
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
    return pathReadings().all();
  }

  /** Whether the path can be read in more ways than {@link #readings} lists. */
  public boolean hasTooManyReadings() {
    return likeliest != null && !pathReadings().complete();
  }

  private PathReadings pathReadings() {
    if (readings == null) {
      readings =
          likeliest == null
              ? new PathReadings(List.of(NormalizedPath.inLowerCase(rawPath)), true)
              : PathReadings.of(rawPath + fragment, likeliest);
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
      if (c <= ' '
          || c == ';'
          || c == '\\'
          || (c == '%' && !PathReadings.needsEscape(PercentDecoder.escapeAt(path, i)))) {
        return true;
      }
    }
    return !path.startsWith("/")
        || path.contains("//")
        || NormalizedPath.of(PercentDecoder.decode(path)).segments().stream()
            .anyMatch(RequestTarget::isDotsOrUnreadable);
  }

  private static boolean isDotsOrUnreadable(String segment) {
    return segment.chars().allMatch(c -> c == '.')
        || segment.trim().length() < segment.length()
        || segment.indexOf('\ufffd') >= 0;
  }
}
