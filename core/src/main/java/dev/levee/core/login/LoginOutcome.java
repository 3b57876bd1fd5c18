package dev.levee.core.login;

/** How a login attempt ended. */
public enum LoginOutcome {
  SUCCESS,
  FAILURE,
  /** An attempt that may have failed. It earns no credit, and nothing offsets it. */
  UNKNOWN
}
