package dev.levee.core.match;

/** How many of the requests with one method and path a condition holds for. */
public enum Reach {
  NONE,
  /** It depends on more than the method and path: on the client, a header or the body. */
  SOME,
  ALL;

  public Reach and(Reach other) {
    return compareTo(other) <= 0 ? this : other;
  }

  public Reach or(Reach other) {
    return compareTo(other) >= 0 ? this : other;
  }

  public Reach negate() {
    return this == SOME ? SOME : this == NONE ? ALL : NONE;
  }
}
