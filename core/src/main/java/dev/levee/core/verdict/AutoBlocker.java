package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.Client;
import dev.levee.core.client.KeySource;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import dev.levee.core.units.Units;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Makes the blocks that need no detector: those of filters, {@code block_after} and unknown keys.
 */
final class AutoBlocker {
  private AutoBlocker() {}

  /**
   * Blocks the client, unless it is already blocked for as long. Otherwise each request that was in
   * flight would add a block of its own.
   */
  static void impose(RequestContext context, String scenario, long forMillis, String reason) {
    long nowMillis = context.nowMillis();
    Decision plain =
        Decision.block(
            context.attributes().client().id(), scenario, nowMillis, nowMillis + forMillis, reason);
    Decision block = context.holdsPass() ? plain.unpassable() : plain;
    Decision existing =
        block.passable()
            ? BlockCheck.on(context, nowMillis)
            : BlockCheck.unpassable(context, nowMillis);
    if (!context.neverBlock()
        && (existing == null || existing.untilMillis() + Units.SECOND < block.untilMillis())) {
      context.dependencies().decisions().add(block);
      context.report(new Event.Blocked(block));
    }
  }

  /** The limits that count this request as an attempt, among those that pass the test. */
  static List<Limit> blockAfterLimits(RequestContext context, Predicate<Limit> test) {
    List<Tier> tiers = context.preflight() ? context.state().untiered() : context.tiers();
    if ((tiers.size() == 1 && !tiers.get(0).hasBlockAfter()) || context.neverBlock()) {
      return List.of();
    }
    Map<String, Limit> rules = new LinkedHashMap<>();
    tiers.stream()
        .flatMap(tier -> Stream.concat(tier.limits().stream(), tier.inherited().stream()))
        .filter(
            limit ->
                limit.blockAfter() != null
                    && test.test(limit)
                    && limit.appliesTo(context.attributes()))
        .forEach(limit -> rules.putIfAbsent(limit.name(), limit));
    return List.copyOf(rules.values());
  }

  /** Counts the request's calls as attempts on each limit, and blocks the client for too many. */
  static void countAttempts(RequestContext context, List<Limit> limits, Runnable then) {
    if (limits.isEmpty()) {
      then.run();
      return;
    }
    List<Charge> charges = limits.stream().map(limit -> attempts(context, limit)).toList();
    context
        .dependencies()
        .store()
        .charge(
            charges,
            result -> {
              for (int i = 0; i < result.states().size(); i++) {
                if (!result.states().get(i).fits()) {
                  blockForAttempts(context, limits.get(i));
                  resetAttempts(context, charges.get(i));
                } else if (result.status() == ChargeResult.Status.ADMITTED) {
                  context.noteAttempt(charges.get(i), result.states().get(i));
                }
              }
              then.run();
            });
  }

  private static Charge attempts(RequestContext context, Limit limit) {
    Limit.BlockAfter blockAfter = requireNonNull(limit.blockAfter());
    long amount = blockAfter.rate().amount();
    int calls = Calls.on(limit, context);
    String client = context.attributes().client().id();
    return calls > amount
        ? Charge.of(blockAfter.counter(), client, 0, 1)
        : Charge.of(blockAfter.counter(), client, amount, calls);
  }

  private static void blockForAttempts(RequestContext context, Limit limit) {
    if (limit.shadow()) {
      context.report(new Event.LimitReached(limit.name(), RefusalCode.BLOCKED, Event.Cause.SHADOW));
      return;
    }
    Limit.BlockAfter blockAfter = requireNonNull(limit.blockAfter());
    String reason =
        "more than "
            + blockAfter.rate().amount()
            + " attempts in "
            + Units.duration(blockAfter.rate().millis())
            + " on the limit "
            + limit.name();
    impose(context, Decision.BLOCK_AFTER, blockAfter.blockMillis(), reason);
  }

  /** Counts an unknown key on a tier that asks for none, if the operator wants that. */
  static void noteUnknownKey(RequestContext context) {
    KeySource.BadKeys rule = context.clients().apiKey().badKeys();
    if (context.attributes().client().unknownKey() != null && rule != null && rule.everywhere()) {
      countBadKey(context, () -> {});
    }
  }

  /** Counts each unknown key once a window. A job that repeats one rotated key makes one guess. */
  static void countBadKey(RequestContext context, Runnable then) {
    KeySource.BadKeys rule = context.clients().apiKey().badKeys();
    Client client = context.attributes().client();
    if (rule == null || context.neverBlock()) {
      then.run();
      return;
    }
    CounterSpec tried =
        new CounterSpec(
            "tried-" + rule.windowMillis(),
            new Algorithm.Fixed(rule.windowMillis(), false),
            0,
            false,
            false);
    String subject =
        client.id() + "+" + context.hash().of(requireNonNullElse(client.unknownKey(), ""));
    context
        .dependencies()
        .store()
        .charge(
            List.of(Charge.of(tried, subject, 1, 1)),
            result -> {
              if (result.status() == ChargeResult.Status.REFUSED) {
                then.run();
              } else {
                countGuess(context, rule, then);
              }
            });
  }

  private static void countGuess(RequestContext context, KeySource.BadKeys rule, Runnable then) {
    CounterSpec counter =
        new CounterSpec(
            "keys-" + rule.windowMillis(),
            new Algorithm.Sliding(rule.windowMillis()),
            0,
            false,
            false);
    Charge charge = Charge.of(counter, context.attributes().client().id(), rule.amount(), 1);
    context
        .dependencies()
        .store()
        .charge(
            List.of(charge),
            result -> {
              if (!result.states().isEmpty() && result.states().get(0).used() >= rule.amount()) {
                impose(
                    context,
                    Decision.BAD_KEYS,
                    rule.blockMillis(),
                    rule.amount() + " unknown API keys in " + Units.duration(rule.windowMillis()));
                resetAttempts(context, charge);
              }
              then.run();
            });
  }

  /**
   * Resets the counter, so that the client is not blocked again as soon as this block ends or is
   * lifted.
   */
  private static void resetAttempts(RequestContext context, Charge attempts) {
    var unused = context.dependencies().store().reset(List.of(attempts));
  }
}
