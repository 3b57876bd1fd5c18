package dev.levee.core.verdict;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Condition;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides whom a request's credentials let in. The app might believe any credential that a request
 * carries, so each of them must pass.
 */
final class AccessCheck {
  /** Why a request is refused, and as which of its clients. */
  private record Denial(RequestContext client, Refusal refusal) {}

  private AccessCheck() {}

  /** A key that has expired or is blocked earns no exemption, but does not spoil one either. */
  static boolean isExempt(RequestContext context) {
    Condition exempt = context.state().rules().exempt();
    List<Client> clients = context.credentials().clients();
    for (int i = 0; i < clients.size(); i++) {
      Client client = clients.get(i);
      RequestAttributes attributes =
          clients.size() == 1 ? context.attributes() : context.attributes().withClient(client);
      if (!exempt.holds(attributes)
          || (keyRefusal(client, context.startMillis()) != null
              && !exempt.holds(attributes.withClient(client.withoutKey())))) {
        return false;
      }
    }
    return !context.credentials().tooMany();
  }

  static boolean denies(RequestContext context) {
    return denial(context) != null;
  }

  /** Refuses the request if its credentials do not let it in. */
  static boolean refuses(RequestContext context) {
    Denial denial = denial(context);
    if (denial == null) {
      return false;
    }
    Runnable refuse = () -> Verdicts.refuse(context, Outcome.UNAUTHORIZED, null, denial.refusal);
    if (denial.refusal.code() == RefusalCode.INVALID_API_KEY && context.state().rules().enabled()) {
      AutoBlocker.countBadKey(denial.client, refuse);
    } else {
      refuse.run();
    }
    return true;
  }

  private static @Nullable Denial denial(RequestContext context) {
    if (isUnreadable(context)) {
      return new Denial(context, Refusal.of(RefusalCode.MALICIOUS_INPUT));
    }
    for (RequestContext one : context.asEachClient()) {
      Refusal refusal = keyRefusal(one.attributes().client(), context.startMillis());
      if (refusal != null) {
        return new Denial(one, refusal);
      }
    }
    // A browser sends no credentials with a preflight.
    if (context.preflight()) {
      return null;
    }
    for (RequestContext one : context.asEachClient()) {
      for (Tier tier : one.tiers()) {
        RefusalCode unmet = tier.require().unmetBy(one.attributes().client());
        if (unmet != null) {
          boolean undecided =
              context.credentials().pendingKeys() != null && tier.require().takesTokens();
          return new Denial(
              one, Refusal.of(undecided ? RefusalCode.TOKEN_KEYS_UNAVAILABLE : unmet));
        }
      }
    }
    return null;
  }

  /** Whether a preflight is spared something that the call itself would meet. */
  static boolean sparesPreflight(RequestContext context) {
    return context.preflight()
        && (context.tierName() != null
            || context.tiers().get(0).inherited().stream()
                .anyMatch(limit -> limit.code() != RefusalCode.RATE_LIMIT_EXCEEDED));
  }

  /** Whether the request can be read in more ways than were looked at, and that could matter. */
  private static boolean isUnreadable(RequestContext context) {
    Set<String> tests = context.state().tests();
    return context.credentials().tooMany()
        || ((tests.contains("path") || tests.contains("url"))
            && context.attributes().target().hasTooManyReadings());
  }

  private static @Nullable Refusal keyRefusal(Client client, long nowMillis) {
    ApiKey key = client.key();
    if (key != null && key.expiresMillis() <= nowMillis) {
      return Refusal.of(RefusalCode.API_KEY_EXPIRED);
    }
    return key != null && key.blockedUntilMillis() > nowMillis
        ? Refusal.after(RefusalCode.API_KEY_BLOCKED, key.blockedUntilMillis() - nowMillis)
        : null;
  }
}
