package dev.levee.core.classify;

/**
 * A mistake in the config that only traffic reveals.
 *
 * @param message names the cause and the fix
 */
public record SetupWarning(Kind kind, String message) {
  /** The kinds, as the metric names them. */
  public enum Kind {
    UNTRUSTED_PROXY,
    LOGIN_OUTCOME_UNKNOWN,
    LOGIN_NEVER_FAILS,
    LOGIN_NEVER_SUCCEEDS
  }
}
