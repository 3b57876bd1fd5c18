package dev.levee.core.verdict;

import dev.levee.core.http.Body;
import dev.levee.core.http.MethodOverrides;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import java.util.List;

/**
 * Finds a {@code _method} field in a request's body. Holding a body costs memory and time, so that
 * is done only where another method would meet a rule that the request has not met.
 */
final class MethodInBody {
  private MethodInBody() {}

  static boolean matters(RequestContext context) {
    return context.state().tests().contains("method")
        && MethodOverrides.mayBeInBody(context.exchange())
        && meetsMoreRules(context, MethodOverrides.ANY);
  }

  /** The request with this body, and with the methods that it names. */
  static RequestContext read(RequestContext context, Body body) {
    RequestAttributes attributes = context.attributes();
    Body.Found found = body.findRare(MethodOverrides.FIELD);
    List<String> methods =
        MethodOverrides.with(
            attributes.methods(),
            found.fault() == null ? found.values() : List.of(MethodOverrides.ANY));
    RequestContext read = context.readAs(attributes.withMethods(methods), body);
    if (meetsMoreRules(read, MethodOverrides.ANY)) {
      body.watch(MethodOverrides.FIELD, late -> meetsMoreRules(read, late));
    }
    return read;
  }

  private static boolean meetsMoreRules(RequestContext context, String method) {
    RequestAttributes attributes = context.attributes();
    List<String> methods = MethodOverrides.with(attributes.methods(), List.of(method));
    RequestContext other = context.readAs(attributes.withMethods(methods), context.body());
    if (AccessCheck.isExempt(context)) {
      return !AccessCheck.isExempt(other);
    }
    for (int i = 0; i < context.asEachClient().size(); i++) {
      if (meetsMoreRules(other.asEachClient().get(i), context.asEachClient().get(i))) {
        return true;
      }
    }
    return false;
  }

  private static boolean meetsMoreRules(RequestContext other, RequestContext than) {
    for (Tier tier : other.tiers()) {
      if (!than.tiers().contains(tier)
          || anyNewlyApplies(tier.limits(), other, than)
          || anyNewlyApplies(tier.inherited(), other, than)) {
        return true;
      }
    }
    for (Filter filter : other.state().filtersByMethod()) {
      if (filter.catches(other.attributes()) && !filter.catches(than.attributes())) {
        return true;
      }
    }
    return false;
  }

  private static boolean anyNewlyApplies(
      List<Limit> limits, RequestContext other, RequestContext than) {
    for (Limit limit : limits) {
      if (!limit.shadow()
          && limit.appliesTo(other.attributes())
          && !limit.appliesTo(than.attributes())) {
        return true;
      }
    }
    return false;
  }
}
