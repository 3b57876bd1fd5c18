package dev.levee.core.verdict;

import dev.levee.core.client.ApiKey;
import dev.levee.core.event.Event;
import dev.levee.core.http.BodyWatcher;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Limit;
import dev.levee.core.units.Units;
import org.jspecify.annotations.Nullable;

/** The ways that a request leaves the gate. Each hands the exchange its verdict. */
final class Verdicts {
  private Verdicts() {}

  /** Admits or refuses, as the store's answer says. */
  static void settle(RequestContext context, LimitChecks checks) {
    switch (checks.status()) {
      case ADMITTED -> {
        checks.reportShadows(context);
        context.state().evidence().allowanceUsers().admitted(context, checks);
        admit(context, Outcome.ALLOWED, checks);
      }
      case UNCHECKED -> admit(context, Outcome.ALLOWED, LimitChecks.EMPTY);
      case UNAVAILABLE ->
          refuse(context, Outcome.UNAVAILABLE, null, Refusal.of(RefusalCode.STORE_UNAVAILABLE));
      case REFUSED -> {
        Limit decisive = checks.all().get(checks.decisive()).limit();
        if (decisive.challenge()) {
          Challenges.askForRule(context, decisive.name(), checks.refusal());
          return;
        }
        Event.LimitReached reached = checks.reached(context);
        EventReporter.report(
            context,
            reached,
            context
                .state()
                .evidence()
                .traits()
                .ofRefusal(context.attributes(), context.startMillis()),
            1);
        AutoBlocker.countAttempts(
            context,
            AutoBlocker.blockAfterLimits(
                context, limit -> limit.chargesLate() && checks.violates(limit)),
            () -> {});
        refuse(context, Outcome.LIMITED, reached.limit(), checks.refusal());
      }
    }
  }

  static void admit(RequestContext context, Outcome outcome, LimitChecks checks) {
    ApiKey key = context.attributes().client().key();
    if (key != null
        && outcome == Outcome.ALLOWED
        && context
            .state()
            .keyUses()
            .add(
                key.name(),
                context.attributes().client().network(),
                context.startMillis() / Units.MINUTE)) {
      context.report(new Event.KeyUsed());
    }
    if (AccessCheck.sparesPreflight(context) && !AccessCheck.isExempt(context)) {
      context.exchange().withholdContent();
    }
    BodyWatcher watcher = context.body().watcher();
    if (watcher != null) {
      context.exchange().watchBody(watcher);
    }
    context.exchange().decide(new AdmittedRequest(context, outcome, checks));
  }

  static void refuse(
      RequestContext context, Outcome outcome, @Nullable String rule, Refusal refusal) {
    refuse(context, outcome, rule, context.state().rules().responses().reply(refusal, context));
  }

  static void refuse(RequestContext context, Outcome outcome, @Nullable String rule, Reply reply) {
    if (outcome == Outcome.FILTERED
        || outcome == Outcome.CHALLENGED
        || outcome == Outcome.UNAUTHORIZED
        || outcome == Outcome.LIMITED) {
      ResponseReporter.reportRefused(context, reply.status());
    }
    context
        .exchange()
        .decide(
            new Verdict.Refused(
                outcome, context.tierName(), context.attributes().client().id(), rule, reply));
  }
}
