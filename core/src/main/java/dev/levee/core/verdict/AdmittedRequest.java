package dev.levee.core.verdict;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Response;
import dev.levee.core.login.BodyStart;
import dev.levee.core.net.Address;
import dev.levee.core.overload.Priority;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Tier;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request that went to the app: passes its answer on to the limits and the detector. */
final class AdmittedRequest implements Verdict.Admitted {
  private final RequestContext context;
  private final Outcome outcome;
  private final UsageSettlement settlement;
  private final @Nullable CostSettlement costs;
  private @Nullable BodyStart loginAnswer;

  AdmittedRequest(RequestContext context, Outcome outcome, LimitChecks checks) {
    this.context = context;
    this.outcome = outcome;
    this.settlement = new UsageSettlement(context, checks);
    this.costs = CostSettlement.of(context, checks);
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
    List<String> hidden = context.state().hiddenHeaders();
    return costs != null && costs.needsPlainAnswer()
        ? Stream.concat(hidden.stream(), Stream.of("accept-encoding")).toList()
        : hidden;
  }

  @Override
  public void answered(Response response, BiConsumer<String, String> headers) {
    int status = response.status();
    if (costs != null) {
      costs.answered(response);
    }
    context
        .state()
        .rules()
        .responses()
        .describe(context, settlement.settle(status, costs), response, headers);
    if (outcome == Outcome.ALLOWED && !context.preflight()) {
      loginAnswer = ResponseReporter.report(context, response);
      if (context.tiers().get(0).hasBlockAfter() || context.tiers().size() > 1) {
        AutoBlocker.countAttempts(
            context,
            AutoBlocker.blockAfterLimits(
                context, limit -> limit.count() != null && limit.count().contains(status)),
            () -> {});
      }
    }
  }

  @Override
  public @Nullable BodyTap bodyTap() {
    return BodyTap.both(loginAnswer, costs);
  }

  @Override
  public Reply failed(RefusalCode code) {
    long waitMillis = Refusal.of(code).waitMillis();
    if (code == RefusalCode.OVERLOADED) {
      return shed(waitMillis);
    }
    if (costs != null) {
      costs.failed(code);
    }
    return reply(new Refusal(code, waitMillis, settlement.settle(code.status(), costs), null));
  }

  @Override
  public Reply shed(long retryAfterMillis) {
    context.refundAttempts();
    return reply(
        new Refusal(RefusalCode.OVERLOADED, retryAfterMillis, settlement.refundAll(), null));
  }

  private Reply reply(Refusal refusal) {
    return context.state().rules().responses().reply(refusal, context);
  }

  @Override
  public String client() {
    return context.attributes().client().id();
  }

  /** A path that could mean several tiers earns no more than the lowest of them. */
  @Override
  public Priority priority() {
    return Collections.max(context.tiers(), Comparator.comparing(Tier::priority)).priority();
  }

  @Override
  public boolean holdsSlot() {
    return settlement.holdsSlot();
  }

  /**
   * A client that leaves before the answer keeps what it reserved: the app may have done the work.
   */
  @Override
  public void finished() {
    if (loginAnswer != null) {
      loginAnswer.end();
    }
    if (costs != null) {
      costs.close();
    }
    settlement.release();
  }
}
