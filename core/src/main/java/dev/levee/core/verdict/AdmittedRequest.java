package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.net.Address;
import dev.levee.core.respond.LimitStatus;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A request that went to the app: settles its bill by the answer, and tells the detector. */
final class AdmittedRequest implements Verdict.Admitted {
  private final RequestContext context;
  private final Outcome outcome;
  private final LimitChecks checks;

  AdmittedRequest(RequestContext context, Outcome outcome, LimitChecks checks) {
    this.context = context;
    this.outcome = outcome;
    this.checks = checks;
  }

  @Override
  public Outcome outcome() {
    return outcome;
  }

  @Override
  public @Nullable String tier() {
    return context.tierName();
  }

  @Override
  public Address address() {
    return context.attributes().client().address();
  }

  @Override
  public boolean trustedPeer() {
    return context.attributes().client().trustedPeer();
  }

  @Override
  public List<String> hiddenHeaders() {
    return context.state().hiddenHeaders();
  }

  @Override
  public void answered(int status, BiConsumer<String, String> headers) {
    context.state().rules().responses().describe(context, settle(status), headers);
    if (outcome == Outcome.ALLOWED && !context.preflight()) {
      witness(status);
      if (context.tiers().get(0).hasBlockAfter() || context.tiers().size() > 1) {
        BlockCheck.countAttempts(
            context,
            BlockCheck.blockAfterLimits(
                context, limit -> limit.count() != null && limit.count().contains(status)),
            () -> {});
      }
    }
  }

  @Override
  public Reply failed(RefusalCode code) {
    return context
        .state()
        .rules()
        .responses()
        .reply(
            new Refusal(code, Refusal.of(code).waitMillis(), settle(code.status()), null), context);
  }

  /**
   * A client that leaves before the answer keeps what it reserved: the app may have done the work.
   */
  @Override
  public void finished() {
    for (int i = 0; i < checks.all().size(); i++) {
      LimitCheck check = checks.all().get(i);
      if (check.limit().code() == RefusalCode.CONCURRENCY_EXCEEDED && checks.state(i).fits()) {
        context.dependencies().store().refund(check.charge(), checks.state(i));
        context.state().queues().freed(check);
      }
    }
  }

  private List<LimitStatus> settle(int status) {
    for (int i = 0; i < checks.all().size(); i++) {
      LimitCheck check = checks.all().get(i);
      CounterState state = checks.state(i);
      long change = state.fits() ? change(check, status) : 0;
      if (change < 0) {
        context.dependencies().store().refund(check.charge(), state);
        context.state().queues().freed(check);
      } else if (change > 0) {
        Charge probe = check.charge();
        Charge taken =
            new Charge(
                probe.counter(),
                probe.subject(),
                probe.amount(),
                probe.capacity(),
                probe.cost(),
                probe.member(),
                false);
        context.dependencies().store().charge(List.of(taken), unused -> {});
      }
      if (change >= 0 && !check.limit().thresholds().isEmpty()) {
        QuotaThresholdReporter.announce(
            context,
            check,
            state.used() + change,
            checks.result().nowMillis() + state.resetMillis());
      }
    }
    return checks.statuses(check -> change(check, status));
  }

  /** What the answer adds to the usage that was read at admission. */
  private static long change(LimitCheck check, int status) {
    Statuses count = check.limit().count();
    if (count == null) {
      return 0;
    }
    return (count.contains(status) ? check.charge().cost() : 0)
        - (check.charge().probe() ? 0 : check.charge().cost());
  }

  private void witness(int status) {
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
