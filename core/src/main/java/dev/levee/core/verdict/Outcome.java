package dev.levee.core.verdict;

import java.util.Locale;

/** The kinds of verdict, as metrics and logs name them. */
public enum Outcome {
  ALLOWED,
  EXEMPT,
  LIMITED,
  BLOCKED,
  FILTERED,
  /** A filter or a limit asked for a pass. */
  CHALLENGED,
  /** Refused for its key, scope or plan. */
  UNAUTHORIZED,
  /** Refused because Redis is unreachable and {@code on_failure} is {@code deny}. */
  UNAVAILABLE;

  private final String label = name().toLowerCase(Locale.ROOT);

  public String label() {
    return label;
  }
}
