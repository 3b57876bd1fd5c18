package dev.levee.core.verdict;

import dev.levee.core.match.Condition;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import java.util.List;

/**
 * Decides whether {@code json} and {@code form} conditions need a request's body. Holding a body
 * costs memory and time, so that is done only where the rest of such a condition holds.
 */
final class BodyConditions {
  private BodyConditions() {}

  static boolean matter(RequestContext context) {
    if (!context.state().tests().contains("json") && !context.state().tests().contains("form")) {
      return false;
    }
    if (mayExempt(context)) {
      return true;
    }
    if (AccessCheck.isExempt(context)) {
      return false;
    }
    for (RequestContext one : context.asEachClient()) {
      for (Filter filter : context.state().rules().filters()) {
        if (decides(filter.match(), filter.unless(), one)) {
          return true;
        }
      }
      // Without the body, a request has every tier that it could have with it.
      for (Tier tier : one.tiers()) {
        if (tier.match().needsBody(one.attributes())
            || anyDecides(tier.limits(), one)
            || anyDecides(tier.inherited(), one)) {
          return true;
        }
      }
    }
    return false;
  }

  static boolean mayExempt(RequestContext context) {
    return context.state().rules().exempt().needsBody(context.attributes());
  }

  private static boolean anyDecides(List<Limit> limits, RequestContext context) {
    return limits.stream().anyMatch(limit -> decides(limit.when(), limit.unless(), context));
  }

  private static boolean decides(Condition when, Condition unless, RequestContext context) {
    return when.needsBody(context.attributes())
        || (unless.needsBody(context.attributes()) && when.holds(context.attributes()));
  }
}
