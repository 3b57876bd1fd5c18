package dev.levee.core.scenario;

import dev.levee.core.classify.Trait;
import dev.levee.core.decision.Decision;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A pattern of abuse: which events, grouped by what, counting what, and what to do about it.
 *
 * @param describedAs what is counted, as the evidence words it; null for the plain name
 * @param where an event must fit one of these, if there are any
 * @param unless an event must fit none of these
 * @param weights what an event with such a trait counts for, in thousandths. The lightest applies
 * @param distinct count the distinct values of this, or the events if it is null
 * @param offsetBy events that speak for the group, and raise the threshold
 * @param timesUsual if above 0, the count must also be this many times its usual level
 * @param during if any are named, fire only while one of them is tightening the event's tier
 * @param forMillis how long a first block, or a step of tightening, lasts
 */
public record Scenario(
    String name,
    @Nullable String describedAs,
    Kind events,
    List<Selector> where,
    List<Selector> unless,
    Map<Trait, Integer> weights,
    Group by,
    @Nullable Field distinct,
    @Nullable Kind offsetBy,
    int threshold,
    long windowMillis,
    int timesUsual,
    List<String> during,
    Decision.Action action,
    long forMillis,
    Mode mode) {

  /** The weight of an event that counts in full. */
  public static final int FULL_WEIGHT = 1000;

  /** The kinds of event that a scenario can count. */
  public enum Kind {
    REFUSAL("refusals"),
    SHADOW_REFUSAL("shadow refusals"),
    FILTER_MATCH("filter matches"),
    LOGIN_FAILURE("failed logins"),
    LOGIN_SUCCESS("logins"),
    LOGIN_UNKNOWN("logins with an unknown outcome"),
    MISS("suspicious requests"),
    /** A page that the app gave a client soon after a miss. */
    SERVED("pages served"),
    KEY_USE("uses of the key"),
    BLOCK("blocks");

    private final String plural;

    Kind(String plural) {
      this.plural = plural;
    }

    public String plural() {
      return plural;
    }

    public boolean isLogin() {
      return this == LOGIN_FAILURE || this == LOGIN_SUCCESS || this == LOGIN_UNKNOWN;
    }
  }

  /** What events are grouped by. */
  public enum Group {
    CLIENT,
    /** An IPv4 /24 or an IPv6 /48. */
    SUBNET,
    ACCOUNT,
    TIER
  }

  /** What can be counted distinctly. */
  public enum Field {
    PATH("paths"),
    ACCOUNT("accounts"),
    ADDRESS("addresses"),
    CLIENT("clients");

    private final String plural;

    Field(String plural) {
      this.plural = plural;
    }

    public String plural() {
      return plural;
    }
  }

  /** Whether attacks are acted on, only reported, or not looked for. */
  public enum Mode {
    ENFORCE,
    OBSERVE,
    OFF
  }

  public int weightOf(Set<Trait> traits) {
    int weight = FULL_WEIGHT;
    for (Trait trait : traits) {
      weight = Math.min(weight, weights.getOrDefault(trait, FULL_WEIGHT));
    }
    return weight;
  }

  Scenario in(Mode other) {
    return new Scenario(
        name,
        describedAs,
        events,
        where,
        unless,
        weights,
        by,
        distinct,
        offsetBy,
        threshold,
        windowMillis,
        timesUsual,
        during,
        action,
        forMillis,
        other);
  }
}
