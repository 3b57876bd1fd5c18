package dev.levee.core.respond;

import dev.levee.core.units.Units;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** The usual ways to tell a client where it stands. */
enum HeaderStyle {
  /** {@code X-RateLimit-Limit}, {@code -Remaining} and {@code -Reset} as a Unix time. */
  X_RATELIMIT,
  /** The same, with the reset in seconds left. */
  X_RATELIMIT_SECONDS,
  /** {@code RateLimit-Limit}, {@code -Remaining} and {@code -Reset} in seconds left. */
  RATELIMIT,
  /** {@code X-RateLimit-Remaining-Minute} and so on, for each window. */
  PER_WINDOW,
  /** {@code X-RateLimit-Burst-Remaining} and so on, for each limit. */
  PER_NAME,
  /** {@code RateLimit-Policy}, and {@code RateLimit} with {@code r} and {@code t}. */
  IETF,
  /** As in draft 12, with {@code a}, {@code w} and {@code c}. */
  IETF_12,
  NONE;

  private static final Map<Long, String> WINDOW_NAMES =
      Map.of(
          Units.SECOND,
          "Second",
          Units.MINUTE,
          "Minute",
          Units.HOUR,
          "Hour",
          Units.DAY,
          "Day",
          7 * Units.DAY,
          "Week",
          30 * Units.DAY,
          "Month",
          365 * Units.DAY,
          "Year");

  /** Takes one status or more, the nearest to exhaustion first. */
  void write(List<LimitStatus> standings, BiConsumer<String, String> out) {
    LimitStatus nearest = standings.get(0);
    switch (this) {
      case X_RATELIMIT, X_RATELIMIT_SECONDS -> {
        out.accept("X-RateLimit-Limit", nearest.policy().limitText());
        out.accept("X-RateLimit-Remaining", Long.toString(nearest.remaining()));
        out.accept(
            "X-RateLimit-Reset",
            Long.toString(this == X_RATELIMIT ? nearest.resetAtSeconds() : nearest.resetSeconds()));
      }
      case RATELIMIT -> trio("RateLimit-", nearest, "", nearest.resetSeconds(), out);
      case PER_WINDOW -> perWindow(standings, out);
      case PER_NAME ->
          standings.forEach(
              one ->
                  trio(
                      "X-RateLimit-" + capitalised(one.policy().name()) + "-",
                      one,
                      "",
                      one.resetAtSeconds(),
                      out));
      case IETF, IETF_12 -> {
        String policies = nearest.policy().policy();
        String states = state(nearest);
        for (int i = 1; i < standings.size(); i++) {
          policies = policies + ", " + standings.get(i).policy().policy();
          states = states + ", " + state(standings.get(i));
        }
        out.accept("RateLimit-Policy", policies);
        out.accept("RateLimit", states);
      }
      case NONE -> {}
    }
  }

  private String state(LimitStatus one) {
    return this == IETF
        ? "\"" + one.policy().name() + "\";r=" + one.remaining() + ";t=" + one.resetSeconds()
        : "\""
            + one.policy().name()
            + "\";a="
            + one.remaining()
            + ";w="
            + one.resetSeconds()
            + ";c="
            + one.cost();
  }

  private static void perWindow(List<LimitStatus> standings, BiConsumer<String, String> out) {
    Set<Long> written = new HashSet<>();
    for (LimitStatus one : standings) {
      long window = one.policy().windowMillis();
      if (one.policy().unit() == LimitPolicy.Unit.REQUESTS && written.add(window)) {
        trio(
            "X-RateLimit-",
            one,
            "-" + WINDOW_NAMES.getOrDefault(window, Units.duration(window)),
            one.resetAtSeconds(),
            out);
      }
    }
  }

  private static void trio(
      String prefix, LimitStatus one, String suffix, long reset, BiConsumer<String, String> out) {
    out.accept(prefix + "Limit" + suffix, one.policy().limitText());
    out.accept(prefix + "Remaining" + suffix, Long.toString(one.remaining()));
    out.accept(prefix + "Reset" + suffix, Long.toString(reset));
  }

  private static String capitalised(String name) {
    char[] letters = name.replace('_', '-').replace('.', '-').toCharArray();
    for (int i = 0; i < letters.length; i++) {
      if (i == 0 || letters[i - 1] == '-') {
        letters[i] = Character.toUpperCase(letters[i]);
      }
    }
    return new String(letters);
  }
}
