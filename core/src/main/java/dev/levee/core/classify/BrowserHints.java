package dev.levee.core.classify;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import org.jspecify.annotations.Nullable;

/**
 * Reads what made a browser send a request. Browsers send {@code Sec-Fetch-*} only over HTTPS, and
 * logs keep only the referrer, so the older hints count too.
 */
final class BrowserHints {
  private BrowserHints() {}

  /** {@code EMBEDDED}, {@code LINKED}, {@code BROWSER}, or null if nothing points to a browser. */
  static @Nullable Trait origin(Request request, String path, UserAgent agent) {
    String site = request.header("sec-fetch-site");
    if (site != null) {
      return switch (site) {
        case "cross-site", "same-site" -> Trait.EMBEDDED;
        case "same-origin" -> Trait.LINKED;
        default -> Trait.BROWSER;
      };
    }
    if (agent != UserAgent.BROWSER) {
      return null;
    }
    RequestTarget page = absolute(request.header("origin"));
    RequestTarget referrer = absolute(request.header("referer"));
    // Scanners often give the target as its own referrer.
    if (page == null && referrer != null && !referrer.path().equals(path)) {
      page = referrer;
    }
    if (page != null) {
      return requireNonNull(page.authority()).equalsIgnoreCase(request.header("host"))
          ? Trait.LINKED
          : Trait.EMBEDDED;
    }
    if (wantsPagePart(request)) {
      return Trait.EMBEDDED;
    }
    return request.header("accept-language") != null ? Trait.BROWSER : null;
  }

  /** Whether the browser wants an image, a style, a script or the like. */
  static boolean wantsPagePart(Request request) {
    String destination = request.header("sec-fetch-dest");
    if (destination != null) {
      return !destination.equals("empty") && !destination.equals("document");
    }
    String accept = requireNonNullElse(request.header("accept"), "");
    return accept.startsWith("image/")
        || accept.startsWith("video/")
        || accept.startsWith("text/css");
  }

  private static @Nullable RequestTarget absolute(@Nullable String url) {
    RequestTarget parsed = url == null ? null : RequestTarget.parse(url);
    return parsed == null || parsed.authority() == null ? null : parsed;
  }
}
