package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.rule.Tier;

/** Tells the detector how the app answered a login, or a request that may be a probe. */
final class ResponseReporter {
  private ResponseReporter() {}

  static void report(RequestContext context, int status) {
    String method = context.attributes().method();
    for (Tier tier : context.tiers()) {
      Tier.Login login = tier.login();
      // Fetching the login form is no attempt.
      if (login != null
          && (login.failure().contains(status)
              || !(method.equals("GET") || method.equals("HEAD")))) {
        String account = login.account() == null ? null : login.account().account(context);
        context.report(new Event.LoginAttempted(account, status, login.failure().contains(status)));
        break;
      }
    }
    if (context
        .state()
        .sampler()
        .reports(context.attributes().client().id().hashCode(), method, context.path(), status)) {
      context.report(new Event.ResponseSeen(status));
    }
  }
}
