package dev.levee.core.rule;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Condition;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Looks for a limit that still holds a client who evades another with made-up values. It must count
 * by something that the client cannot make up, and apply to the same requests.
 */
record Backstops(LimitCatalog catalog) {
  private static final Pattern ANONYMOUS =
      Pattern.compile("(?i)\\{authenticated=(false|no|off|0)}");

  /** An exception by one of these is not open to any client that wants it. */
  private static final Set<String> NOT_FOR_THE_TAKING =
      Set.of(
          "ip",
          "user",
          "key",
          "role",
          "plan",
          "org",
          "authenticated",
          "country",
          "asn",
          "method",
          "path",
          "url",
          "host");

  /**
   * @param tierMatch the tier's condition in canonical form
   */
  boolean hold(Limit evaded, SubjectPart madeUp, Tier tier, String tierMatch) {
    for (boolean own : new boolean[] {true, false}) {
      for (Limit limit : own ? tier.limits() : tier.inherited()) {
        if (stopsAnAddress(limit, madeUp, tier.costOn(limit, own))
            && appliesWith(limit, evaded, tier, tierMatch)
            && !excuses(limit, evaded, tier, tierMatch)) {
          return true;
        }
      }
    }
    return false;
  }

  private static boolean stopsAnAddress(Limit limit, SubjectPart madeUp, long cost) {
    boolean limits =
        cost > 0
            && limit.allowances().fallback() != null
            && limit.code() != RefusalCode.CONCURRENCY_EXCEEDED
            && limit.per().parts().stream().allMatch(Backstops::followsTheAddress)
            && (limit.distinct() == null || limit.distinct().parts().contains(madeUp));
    return !limit.shadow()
        && !limit.challenge()
        && limit.count() == null
        && (limits || limit.blockAfter() != null);
  }

  private static boolean followsTheAddress(SubjectPart part) {
    return switch (part.kind()) {
      case IP, SUBNET, USER, ORG -> true;
      default -> false;
    };
  }

  private boolean appliesWith(Limit limit, Limit evaded, Tier tier, String tierMatch) {
    String when = catalog.written(limit, "when");
    // A verified client can be held to account in other ways.
    return when.isEmpty()
        || includes(limit.when(), when, evaded, tier, tierMatch)
        || (ANONYMOUS.matcher(when).matches() && !evaded.when().tests().contains("authenticated"));
  }

  private boolean excuses(Limit limit, Limit evaded, Tier tier, String tierMatch) {
    String unless = catalog.written(limit, "unless");
    return !unless.isEmpty()
        && !unless.equals(catalog.written(evaded, "unless"))
        && (includes(limit.unless(), unless, evaded, tier, tierMatch)
            || ANONYMOUS.matcher(unless).matches()
            || !NOT_FOR_THE_TAKING.containsAll(limit.unless().tests()));
  }

  /** Whether a condition holds for every request that the evaded limit applies to. */
  private boolean includes(
      Condition condition, String written, Limit evaded, Tier tier, String tierMatch) {
    return condition.covers(tier.match())
        || condition.covers(evaded.when())
        || written.equals(tierMatch)
        || written.equals(catalog.written(evaded, "when"));
  }
}
