package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.event.Event;
import dev.levee.core.http.Code;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Reading;
import dev.levee.core.limit.Receipt;
import dev.levee.core.respond.Refusal;
import dev.levee.core.respond.Standing;
import dev.levee.core.rule.Grant;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * All that a request must pay, and what the store said of it.
 *
 * @param receipt has a reading for each item, once the store has been asked
 */
record Bill(List<Item> items, Receipt receipt) {
  private static final Receipt UNASKED = new Receipt(Receipt.Status.UNCHECKED, List.of(), 0);

  static final Bill EMPTY = new Bill(List.of(), UNASKED);

  /** A preflight meets only the service-wide rates, so that it cannot be a free way to flood. */
  static Bill of(Call call) {
    List<Item> items = new ArrayList<>(4);
    for (Tier tier : call.preflight() ? call.setup().untiered() : call.tiers()) {
      boolean tightens = tier.name() != null && !call.facts().client().verified();
      double factor =
          tightens
              ? call.parts().decisions().factor(requireNonNull(tier.name()), call.startMillis())
              : 1;
      for (Limit limit : tier.limits()) {
        add(items, call, limit, tier.costOn(limit, true), factor);
      }
      double inheritedFactor = factor < 1 && !tier.hasRateToTighten() ? factor : 1;
      for (Limit limit : tier.inherited()) {
        if (!call.preflight() || limit.code() == Code.RATE_LIMIT_EXCEEDED) {
          add(items, call, limit, tier.costOn(limit, false), inheritedFactor);
        }
      }
    }
    return new Bill(items, UNASKED);
  }

  private static void add(List<Item> items, Call call, Limit limit, long cost, double factor) {
    Grant usual =
        cost > 0 && limit.appliesTo(call.facts())
            ? limit.grantFor(call.facts().client(), call.startMillis())
            : null;
    if (usual == null) {
      return;
    }
    Grant grant = factor < 1 && limit.tightens() ? usual.tightened(factor, cost) : usual;
    String member = limit.distinct() == null ? null : member(limit.distinct().tokens(call), call);
    for (String subject : limit.per().tokens(call)) {
      Charge charge =
          new Charge(
              grant.counter(),
              subject,
              grant.amount(),
              grant.room(cost),
              cost,
              member,
              limit.chargesLate());
      merge(items, new Item(limit, grant, charge, usual.capacity()));
    }
  }

  private static String member(List<String> tokens, Call call) {
    return tokens.size() == 1 ? tokens.get(0) : call.hash().of(String.join(" ", tokens));
  }

  /** An ambiguous path can meet one counter through two tiers. The dearer reading stands. */
  private static void merge(List<Item> items, Item item) {
    for (int i = 0; i < items.size(); i++) {
      Charge other = items.get(i).charge();
      if (items.get(i).sameUsage(item)) {
        if ((double) item.charge().cost() * other.amount()
            > (double) other.cost() * item.charge().amount()) {
          items.set(i, item);
        }
        return;
      }
    }
    items.add(item);
  }

  boolean isEmpty() {
    return items.isEmpty();
  }

  List<Charge> charges() {
    if (items.size() == 1) {
      return List.of(items.get(0).charge());
    }
    List<Charge> charges = new ArrayList<>(items.size());
    items.forEach(item -> charges.add(item.charge()));
    return charges;
  }

  Bill answered(Receipt answer) {
    return new Bill(items, answer);
  }

  Receipt.Status status() {
    return receipt.status();
  }

  Reading reading(int index) {
    return receipt.readings().get(index);
  }

  /** Whether this item is a reason that the request was refused. */
  boolean refuses(int index) {
    return !reading(index).fits() && !items.get(index).limit().shadow();
  }

  boolean violates(Limit limit) {
    return IntStream.range(0, items.size())
        .anyMatch(i -> refuses(i) && items.get(i).limit().name().equals(limit.name()));
  }

  void reportShadows(Call call) {
    for (int i = 0; i < items.size(); i++) {
      Limit limit = items.get(i).limit();
      if (limit.shadow() && !reading(i).fits()) {
        call.report(new Event.LimitReached(limit.name(), limit.code(), Event.Cause.SHADOW));
      }
    }
  }

  /** One event for a refusal, however many limits agree: one that is evidence, if there is any. */
  Event.LimitReached reached() {
    int chosen = decisive();
    for (int i = 0;
        i < items.size() && items.get(chosen).cause(reading(chosen)) != Event.Cause.CLIENT;
        i++) {
      if (refuses(i) && items.get(i).cause(reading(i)) == Event.Cause.CLIENT) {
        chosen = i;
      }
    }
    Item item = items.get(chosen);
    return new Event.LimitReached(
        item.limit().name(), item.limit().code(), item.cause(reading(chosen)));
  }

  /** The wait is the longest of them all, so that a client that keeps to it is admitted. */
  Refusal refusal() {
    int index = decisive();
    Item item = items.get(index);
    List<Standing> standings = standings(unused -> 0);
    return new Refusal(
        item.limit().code(),
        standings.get(0).resetMillis(),
        standings,
        item.standing(reading(index), 0, receipt.nowMillis()));
  }

  /** The item that names the refusal: a quota before any other, then the longest wait. */
  int decisive() {
    int chosen = -1;
    for (int i = 0; i < items.size(); i++) {
      if (refuses(i)
          && (chosen < 0
              || (isQuota(i) == isQuota(chosen)
                  ? reading(i).waitMillis() > reading(chosen).waitMillis()
                  : isQuota(i)))) {
        chosen = i;
      }
    }
    return chosen;
  }

  private boolean isQuota(int index) {
    return items.get(index).limit().code() == Code.QUOTA_EXCEEDED;
  }

  /**
   * One for each enforced limit, the nearest to exhaustion first.
   *
   * @param change what was given back or taken on an item after its reading
   */
  List<Standing> standings(ToLongFunction<Item> change) {
    List<Standing> standings = new ArrayList<>(items.size());
    for (int i = 0; i < receipt.readings().size(); i++) {
      Item item = items.get(i);
      if (!item.limit().shadow()) {
        standings.add(item.standing(reading(i), change.applyAsLong(item), receipt.nowMillis()));
      }
    }
    if (standings.size() > 1) {
      standings.sort(Standing::byNearness);
      for (int i = standings.size() - 1; i > 0; i--) {
        if (namedBefore(standings, i)) {
          standings.remove(i);
        }
      }
    }
    return standings;
  }

  private static boolean namedBefore(List<Standing> standings, int index) {
    for (int i = 0; i < index; i++) {
      if (standings.get(i).terms().name().equals(standings.get(index).terms().name())) {
        return true;
      }
    }
    return false;
  }
}
