package dev.levee.core.respond;

import dev.levee.core.http.Header;
import dev.levee.core.http.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads what an app says of its own limits. Levee's headers replace the app's, so a client would
 * otherwise be told that it has room while the app is about to refuse it.
 */
final class AppLimitHeaders {
  private static final List<String> REMAINING =
      List.of("x-ratelimit-remaining", "ratelimit-remaining", "x-rate-limit-remaining");
  private static final Pattern NUMBER = Pattern.compile("(?:^|,)\\s*(-?\\d{1,18})");

  /** What is left, in each of the ways that drafts of the {@code RateLimit} header have had. */
  private static final Pattern IETF_NUMBER =
      Pattern.compile("(?:^|[;,])\\s*(?:r|a|remaining)=(\\d{1,18})");

  /** Headers that speak for the nearest limit, and so would contradict the app's. */
  private static final Pattern NEAREST =
      Pattern.compile("(x-)?ratelimit-(limit|remaining|reset)|ratelimit(-policy)?");

  private AppLimitHeaders() {}

  /** The least that the app says is left; {@link Long#MAX_VALUE} if it does not say. */
  static long remaining(Response app) {
    long least = least(app.headers("ratelimit"), IETF_NUMBER);
    for (int i = 0; i < REMAINING.size(); i++) {
      least = Math.min(least, least(app.headers(REMAINING.get(i)), NUMBER));
    }
    return least;
  }

  /** Levee's headers, less each group that would hide a stricter figure of the app's. */
  static List<Header> withoutRoomier(List<Header> own, long ownRemaining, Response app) {
    boolean refused = app.status() == 429;
    List<Header> kept = new ArrayList<>(own);
    if (isStricter(remaining(app), ownRemaining, refused)) {
      kept.removeIf(header -> NEAREST.matcher(nameOf(header)).matches());
    }
    for (Header header : own) {
      String name = nameOf(header);
      if (name.contains("remaining")
          && isStricter(
              least(app.headers(name), NUMBER), least(List.of(header.value()), NUMBER), refused)) {
        List<String> group =
            List.of(name, name.replace("remaining", "limit"), name.replace("remaining", "reset"));
        kept.removeIf(other -> group.contains(nameOf(other)));
      }
    }
    return kept;
  }

  /** On its own refusal, the app knows best how long the wait is. */
  private static boolean isStricter(long apps, long own, boolean refused) {
    return apps < own || (refused && apps == own && apps != Long.MAX_VALUE);
  }

  private static long least(List<String> lines, Pattern number) {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < lines.size(); i++) {
      for (Matcher found = number.matcher(lines.get(i)); found.find(); ) {
        least = Math.min(least, Long.parseLong(found.group(1)));
      }
    }
    return least;
  }

  private static String nameOf(Header header) {
    return header.name().toLowerCase(Locale.ROOT);
  }
}
