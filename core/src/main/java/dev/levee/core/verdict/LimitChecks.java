package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.respond.LimitStatus;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * The limits that a request must fit, and the store's answer.
 *
 * @param result has a counter state for each check, once the store has been asked
 */
record LimitChecks(List<LimitCheck> all, ChargeResult result) {
  private static final ChargeResult UNASKED =
      new ChargeResult(ChargeResult.Status.UNCHECKED, List.of(), 0);

  static final LimitChecks EMPTY = new LimitChecks(List.of(), UNASKED);

  /** A preflight meets only the service-wide rates, so that it cannot be a free way to flood. */
  static LimitChecks of(RequestContext context) {
    List<LimitCheck> checks = new ArrayList<>(4);
    for (RequestContext one : context.asEachClient()) {
      addTiers(checks, one);
    }
    return new LimitChecks(checks, UNASKED);
  }

  private static void addTiers(List<LimitCheck> checks, RequestContext context) {
    for (Tier tier : context.preflight() ? context.state().untiered() : context.tiers()) {
      boolean tightens = tier.name() != null && !context.attributes().client().verified();
      double factor =
          tightens
              ? context
                  .dependencies()
                  .decisions()
                  .factor(requireNonNull(tier.name()), context.startMillis())
              : 1;
      for (Limit limit : tier.limits()) {
        add(checks, context, limit, tier.costOn(limit, true), factor);
      }
      double inheritedFactor = factor < 1 && !tier.hasRateToTighten() ? factor : 1;
      for (Limit limit : tier.inherited()) {
        if (!context.preflight() || limit.code() == RefusalCode.RATE_LIMIT_EXCEEDED) {
          add(checks, context, limit, tier.costOn(limit, false), inheritedFactor);
        }
      }
    }
  }

  private static void add(
      List<LimitCheck> checks, RequestContext context, Limit limit, long cost, double factor) {
    if (limit.shadow()) {
      context.body().withoutWatching(() -> addCharges(checks, context, limit, cost, factor));
    } else {
      addCharges(checks, context, limit, cost, factor);
    }
  }

  private static void addCharges(
      List<LimitCheck> checks, RequestContext context, Limit limit, long fixedCost, double factor) {
    Allowance usual =
        fixedCost > 0 && limit.appliesTo(context.attributes())
            ? limit.allowanceFor(context.attributes().client(), context.startMillis())
            : null;
    if (usual == null || (limit.challenge() && context.skipsChallenges())) {
      return;
    }
    long cost = limit.metered() == null ? fixedCost : limit.metered().reservation(context);
    Allowance allowance = factor < 1 && limit.tightens() ? usual.tightened(factor, cost) : usual;
    String member =
        limit.distinct() == null ? null : member(limit.distinct().storeKeys(context), context);
    for (String subject : limit.per().storeKeys(context)) {
      long total = limit.metered() == null ? cost * Calls.on(limit, subject, context) : cost;
      // No wait would let in a batch that is larger than the whole allowance.
      boolean tooLarge = total > cost && total > allowance.room(cost);
      Charge charge =
          new Charge(
              allowance.counter(),
              subject,
              tooLarge ? 0 : allowance.amount(),
              tooLarge ? 0 : allowance.room(cost),
              tooLarge ? cost : total,
              member,
              limit.chargesLate());
      LimitCheck check = new LimitCheck(limit, allowance, charge, usual.capacity());
      merge(checks, check);
      if (limit.chargesLate() && !limit.shadow()) {
        merge(checks, check.reservation());
      }
    }
  }

  private static String member(List<String> storeKeys, RequestContext context) {
    return storeKeys.size() == 1
        ? storeKeys.get(0)
        : context.hash().of(String.join(" ", storeKeys));
  }

  /** An ambiguous request can meet one counter twice, and a store takes one charge for each. */
  private static void merge(List<LimitCheck> checks, LimitCheck check) {
    for (int i = 0; i < checks.size(); i++) {
      if (checks.get(i).sameUsage(check)) {
        checks.set(i, StricterCheck.of(checks.get(i), check));
        return;
      }
    }
    checks.add(check);
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  List<Charge> charges() {
    if (all.size() == 1) {
      return List.of(all.get(0).charge());
    }
    List<Charge> charges = new ArrayList<>(all.size());
    all.forEach(check -> charges.add(check.charge()));
    return charges;
  }

  LimitChecks answered(ChargeResult answer) {
    return new LimitChecks(all, answer);
  }

  ChargeResult.Status status() {
    return result.status();
  }

  CounterState state(int index) {
    return result.states().get(index);
  }

  /** Whether this check is a reason that the request was refused. */
  boolean refuses(int index) {
    return !state(index).fits() && !all.get(index).limit().shadow();
  }

  /** Whether the limit is used up, and not merely reserved by requests in flight. */
  boolean violates(Limit limit) {
    return IntStream.range(0, all.size())
        .anyMatch(
            i ->
                refuses(i)
                    && !all.get(i).isReservation()
                    && all.get(i).limit().name().equals(limit.name()));
  }

  void reportShadows(RequestContext context) {
    for (int i = 0; i < all.size(); i++) {
      Limit limit = all.get(i).limit();
      if (limit.shadow() && !state(i).fits()) {
        context.report(new Event.LimitReached(limit.name(), limit.code(), Event.Cause.SHADOW));
      }
    }
  }

  /** One event for a refusal, however many limits agree: one that is evidence, if there is any. */
  Event.LimitReached reached(RequestContext context) {
    int chosen = decisive();
    Event.Cause cause = all.get(chosen).cause(context, state(chosen));
    for (int i = 0; i < all.size() && cause != Event.Cause.CLIENT; i++) {
      if (refuses(i)
          && !all.get(i).limit().challenge()
          && all.get(i).cause(context, state(i)) == Event.Cause.CLIENT) {
        chosen = i;
        cause = Event.Cause.CLIENT;
      }
    }
    Limit limit = all.get(chosen).limit();
    return new Event.LimitReached(limit.name(), limit.code(), cause);
  }

  /** The wait is the longest of them all, so that a client that keeps to it is admitted. */
  Refusal refusal() {
    int index = decisive();
    LimitCheck check = all.get(index);
    List<LimitStatus> statuses = statuses(unused -> 0);
    return new Refusal(
        check.limit().challenge() ? RefusalCode.CHALLENGE_REQUIRED : check.limit().code(),
        check.neverFits() ? 0 : statuses.get(0).resetMillis(),
        statuses,
        check.status(state(index), 0, result.nowMillis()));
  }

  /** The check that names the refusal: the highest {@link #rank}, then the longest wait. */
  int decisive() {
    int chosen = -1;
    for (int i = 0; i < all.size(); i++) {
      if (refuses(i)
          && (chosen < 0
              || (rank(i) == rank(chosen)
                  ? state(i).waitMillis() > state(chosen).waitMillis()
                  : rank(i) > rank(chosen)))) {
        chosen = i;
      }
    }
    return chosen;
  }

  /**
   * What no wait can cure comes first, and then a quota. A challenge comes last, as a pass is no
   * help against any other limit.
   */
  private int rank(int index) {
    Limit limit = all.get(index).limit();
    return limit.challenge()
        ? 0
        : all.get(index).neverFits() ? 3 : limit.code() == RefusalCode.QUOTA_EXCEEDED ? 2 : 1;
  }

  /**
   * One for each enforced limit, the nearest to exhaustion first.
   *
   * @param change what was given back or taken on a check after the store answered
   */
  List<LimitStatus> statuses(ToLongFunction<LimitCheck> change) {
    List<LimitStatus> statuses = new ArrayList<>(all.size());
    for (int i = 0; i < result.states().size(); i++) {
      LimitCheck check = all.get(i);
      if (!check.limit().shadow()) {
        statuses.add(check.status(state(i), change.applyAsLong(check), result.nowMillis()));
      }
    }
    if (statuses.size() > 1) {
      statuses.sort(LimitStatus::byNearness);
      for (int i = statuses.size() - 1; i > 0; i--) {
        if (namedBefore(statuses, i)) {
          statuses.remove(i);
        }
      }
    }
    return statuses;
  }

  private static boolean namedBefore(List<LimitStatus> statuses, int index) {
    for (int i = 0; i < index; i++) {
      if (statuses.get(i).policy().name().equals(statuses.get(index).policy().name())) {
        return true;
      }
    }
    return false;
  }
}
