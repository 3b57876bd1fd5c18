package dev.levee.core.decision;

/**
 * A block or a tightening. Of two with the same action, target, scenario and factor, the one that
 * ends later stands. Lifting a target ends every decision on it that was made up to that moment.
 *
 * @param target for a block, an address or range as {@code AddressRange} prints it, or an identity
 *     ({@code key:NAME}, {@code user:HASH}); for a tightening, a tier's name
 * @param scenario what made it: a scenario's name, or one of the constants here
 * @param factor what a tightening multiplies rates by, above 0 and below 1; 1 for a block
 * @param reason the evidence in plain words, or an operator's note
 */
public record Decision(
    Action action,
    String target,
    String scenario,
    long sinceMillis,
    long untilMillis,
    double factor,
    String reason) {
  public static final String MANUAL = "manual";

  /** The scenarios of blocks that a sidecar decides itself. */
  public static final String FILTER = "filter";

  public static final String BLOCK_AFTER = "block_after";
  public static final String BAD_KEYS = "bad_keys";

  /** What a decision does. */
  public enum Action {
    BLOCK,
    TIGHTEN
  }

  public static Decision block(
      String target, String scenario, long sinceMillis, long untilMillis, String reason) {
    return new Decision(Action.BLOCK, target, scenario, sinceMillis, untilMillis, 1, reason);
  }

  public boolean manual() {
    return scenario.equals(MANUAL);
  }
}
