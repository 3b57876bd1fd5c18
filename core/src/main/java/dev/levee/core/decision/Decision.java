package dev.levee.core.decision;

import dev.levee.core.net.AddressRange;
import org.jspecify.annotations.Nullable;

/**
 * A block or a tightening. Of two that differ only in their times and reasons, the one that ends
 * later stands. Lifting a target ends every decision on it that was made up to that moment.
 *
 * @param target for a block, an address or range as {@code AddressRange} prints it, or an identity
 *     ({@code key:NAME}, {@code user:HASH}); for a tightening, a tier's name
 * @param scenario what made it: a scenario's name, or one of the constants here
 * @param factor what a tightening multiplies rates by, above 0 and below 1; 1 for a block
 * @param reason the evidence in plain words, or an operator's note
 * @param passable whether the holder of a pass goes through. Only an automatic block on an address
 *     or a range can be passable, and never a filter's
 * @param by the name of the token with which a manual decision was made. Null for an automatic one,
 *     and for one of release 53bbe0f
 */
public record Decision(
    Action action,
    String target,
    String scenario,
    long sinceMillis,
    long untilMillis,
    double factor,
    String reason,
    boolean passable,
    @Nullable String by) {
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

  public Decision {
    passable = passable && isPassableKind(action, target, scenario);
  }

  /** A decision that is passable if its kind allows it. */
  public Decision(
      Action action,
      String target,
      String scenario,
      long sinceMillis,
      long untilMillis,
      double factor,
      String reason) {
    this(action, target, scenario, sinceMillis, untilMillis, factor, reason, true, null);
  }

  /** A block that is passable if its kind allows it. */
  public static Decision block(
      String target, String scenario, long sinceMillis, long untilMillis, String reason) {
    return new Decision(Action.BLOCK, target, scenario, sinceMillis, untilMillis, 1, reason);
  }

  /** This block as holders of a pass earn it: no pass opens it. */
  public Decision unpassable() {
    return new Decision(
        action, target, scenario, sinceMillis, untilMillis, factor, reason, false, by);
  }

  /** This decision as the holder of a named token made it. */
  public Decision madeBy(@Nullable String name) {
    return new Decision(
        action, target, scenario, sinceMillis, untilMillis, factor, reason, passable, name);
  }

  /** Whether this block would be passable, had holders of a pass not earned it. */
  public boolean earnedWithPass() {
    return !passable && isPassableKind(action, target, scenario);
  }

  private static boolean isPassableKind(Action action, String target, String scenario) {
    return action == Action.BLOCK
        && !scenario.equals(MANUAL)
        && !scenario.equals(FILTER)
        && AddressRange.parse(target) != null;
  }

  /** Whether this is a block on all of a range. */
  public boolean covers(AddressRange range) {
    AddressRange blocked = action == Action.BLOCK ? AddressRange.parse(target) : null;
    return blocked != null && blocked.covers(range);
  }

  public boolean manual() {
    return scenario.equals(MANUAL);
  }
}
