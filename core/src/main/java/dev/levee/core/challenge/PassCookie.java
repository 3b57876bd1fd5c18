package dev.levee.core.challenge;

import dev.levee.core.http.FormFields;
import dev.levee.core.http.Header;
import dev.levee.core.http.Request;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The cookie that carries a browser's latest passes. It holds several, because a browser that moves
 * between IPv4 and IPv6, or Wi-Fi and mobile data, would otherwise be challenged at every move.
 */
public final class PassCookie {
  public static final String NAME = "levee_pass";
  private static final int MAX_KEPT = 4;

  /** Leaves room for a second cookie of this name, such as one of a parent domain. */
  private static final int MAX_READ = 2 * MAX_KEPT;

  private static final Pattern PASS = Pattern.compile("[0-9a-z]{1,12}\\.[\\w-]{16}");

  private PassCookie() {}

  /** The request's passes that have the right form. This does not check their signatures. */
  public static List<String> read(Request request) {
    if (request.header("cookie") == null) {
      return List.of();
    }
    List<String> passes = new ArrayList<>(2);
    for (String value : FormFields.cookies(request, NAME)) {
      for (String pass : value.split("~", MAX_KEPT + 1)) {
        if (passes.size() < MAX_READ && PASS.matcher(pass).matches()) {
          passes.add(pass);
        }
      }
    }
    return passes;
  }

  /**
   * Adds a pass to those that the request carries.
   *
   * <p>A pass signs nobody in, and must come along when a sign-in or payment site posts the visitor
   * back. So it is not {@code SameSite=Lax}. Browsers take {@code None} only over HTTPS.
   */
  public static Header set(String pass, Request request, long lastsMillis, boolean https) {
    String value =
        Stream.concat(Stream.of(pass), read(request).stream())
            .distinct()
            .limit(MAX_KEPT)
            .collect(Collectors.joining("~"));
    return new Header(
        "Set-Cookie",
        NAME
            + "="
            + value
            + "; Path=/; Max-Age="
            + Units.seconds(lastsMillis)
            + "; HttpOnly"
            + (https ? "; Secure; SameSite=None" : ""));
  }

  /** A {@code Cookie} line as the app gets it. Empty if it held nothing else. */
  public static String removeFrom(String line) {
    if (!line.contains(NAME)) {
      return line;
    }
    StringJoiner kept = new StringJoiner(";");
    for (String pair : line.split(";", -1)) {
      int equals = pair.indexOf('=');
      if (equals < 0 || !pair.substring(0, equals).strip().equals(NAME)) {
        kept.add(pair);
      }
    }
    return kept.toString().strip();
  }
}
