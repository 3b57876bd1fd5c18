package dev.levee.sidecar.proxy;

import org.jspecify.annotations.Nullable;

/** Request targets in absolute form, such as {@code http://host/path}. */
final class AbsoluteUris {
  private AbsoluteUris() {}

  /** The host and port that an absolute target names, or null for any other target. */
  static @Nullable String authority(String target) {
    int start = authorityStart(target);
    if (start < 0) {
      return null;
    }
    String authority = target.substring(start, authorityEnd(target, start));
    return authority.substring(authority.lastIndexOf('@') + 1);
  }

  /** The path and query. */
  static String originForm(String target) {
    int start = authorityStart(target);
    if (start < 0) {
      return target;
    }
    String rest = target.substring(authorityEnd(target, start));
    return rest.startsWith("/") ? rest : "/" + rest;
  }

  private static int authorityStart(String target) {
    if (target.regionMatches(true, 0, "http://", 0, 7)) {
      return 7;
    }
    return target.regionMatches(true, 0, "https://", 0, 8) ? 8 : -1;
  }

  private static int authorityEnd(String target, int start) {
    int end = start;
    while (end < target.length() && "/?#".indexOf(target.charAt(end)) < 0) {
      end++;
    }
    return end;
  }
}
