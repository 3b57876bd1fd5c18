package dev.levee.core.classify;

import dev.levee.core.http.RequestTarget;
import dev.levee.core.http.Response;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where an answer sends the client. */
public record Redirect(RequestTarget to) {
  private static final Pattern SIGN_IN_PAGE =
      Pattern.compile(
          ".*/([a-z_-]*(log|sign)[-_]?[io]n|auth|authenticate|authorize|sso|sessions?(/new)?)(\\.[a-z]+)?");
  private static final Pattern ERROR =
      Pattern.compile(
          "(?<![a-z])(err(or)?|fail(ed|ure)?|invalid|denied|incorrect|wrong|unauthori[sz]ed)(?![a-z]|=(0|false)\\b)");
  private static final int MAX_LENGTH = 2048;

  /** Null if the answer names no place. A relative one is resolved against the request's path. */
  public static @Nullable Redirect of(Response response, RequestTarget from) {
    String location = response.header(isRedirect(response.status()) ? "location" : "hx-redirect");
    if (location == null) {
      return null;
    }
    location = location.substring(0, Math.min(location.length(), MAX_LENGTH));
    if (location.startsWith("//")) {
      location = "http:" + location;
    } else if (!location.startsWith("/") && !location.matches("(?is)https?://.*")) {
      String base = from.rawPath();
      boolean samePath = location.isEmpty() || location.startsWith("?");
      location = (samePath ? base : base.substring(0, base.lastIndexOf('/') + 1)) + location;
    }
    return new Redirect(RequestTarget.parse(location));
  }

  public static boolean isRedirect(int status) {
    return switch (status) {
      case 301, 302, 303, 307, 308 -> true;
      default -> false;
    };
  }

  public boolean toSignIn() {
    return SIGN_IN_PAGE.matcher(to.path()).matches();
  }

  public boolean tellsOfError() {
    return ERROR.matcher(to.path() + "?" + to.query().toLowerCase(Locale.ROOT)).find();
  }

  /**
   * Whether it leads away from this path, as a sign-in service's does whatever it is called. A move
   * to another scheme, host or folder keeps the path, and a lost visitor is sent to the home page.
   */
  boolean leavesPath(String path) {
    boolean home = to.path().equals("/") && to.query().isEmpty() && to.authority() == null;
    return !home && !to.path().contains(path);
  }
}
