package dev.levee.core.verdict;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.Identifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.client.Keys;
import dev.levee.core.client.Tokens;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.Event;
import dev.levee.core.http.Code;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Target;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.match.Facts;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives each request its verdict. One gate serves one config, on any number of threads.
 *
 * <p>The stages run from the cheapest to the dearest, and from the most certain to the least:
 *
 * <ol>
 *   <li>Exemptions, so that nothing can fail a health check.
 *   <li>Blocks, from memory, so that a blocked client costs nothing more and extends nothing.
 *   <li>Filters, and what the tier requires. A request refused here uses no allowance.
 *   <li>The body, if a limit counts by one of its fields.
 *   <li>Attempts toward a block, apart from the limits because refused requests must count too.
 *   <li>The limits, all or none, with a wait in a queue where there is one.
 * </ol>
 */
public final class Gate {
  /** What a gate works with. {@code events} is called on the request's thread and must not wait. */
  public record Parts(
      LimitStore store,
      Decisions decisions,
      Keys keys,
      Tokens tokens,
      KeyedHash hash,
      Consumer<Event> events,
      InstantSource clock) {}

  private final Setup setup;
  private final Parts parts;
  private final Rules rules;
  private final Identifier identifier;

  public Gate(Config config, Parts parts) {
    this(Setup.of(config), parts);
  }

  private Gate(Setup setup, Parts parts) {
    this.setup = setup;
    this.parts = parts;
    this.rules = setup.rules();
    this.identifier =
        new Identifier(
            rules.clients(), setup.keysBefore(parts.keys()), parts.tokens(), parts.hash());
  }

  /** This gate for a thread that has a store and an event sink of its own. Queues stay shared. */
  public Gate on(LimitStore store, Consumer<Event> events) {
    return new Gate(
        setup,
        new Parts(
            store,
            parts.decisions(),
            parts.keys(),
            parts.tokens(),
            parts.hash(),
            events,
            parts.clock()));
  }

  /** What to answer when there is no request to judge, or no time for it. */
  public Reply refusal(Code code) {
    return rules.responses().reply(Refusal.of(code), null);
  }

  public void judge(Exchange exchange) {
    Call call = open(exchange);
    if (rules.exempt().holds(call.facts())) {
      call.admit(Outcome.EXEMPT, Bill.EMPTY);
    } else if (!rules.enabled() || (rules.bypass() != null && rules.bypass().opens(exchange))) {
      // Switching limits off must not open the doors that keys keep shut.
      if (!refusesAccess(call)) {
        call.admit(Outcome.EXEMPT, Bill.EMPTY);
      }
    } else if (!Blocks.refuses(call) && !filters(call) && !refusesAccess(call)) {
      Blocks.noteUnknownKey(call);
      if (call.readsBody()) {
        exchange.readBody(rules.maxBodyBytes(), bytes -> countAttempt(call.withBody(bytes)));
      } else {
        countAttempt(call);
      }
    }
  }

  Call open(Exchange exchange) {
    long nowMillis = parts.clock().millis();
    Target target = Target.parse(exchange.target());
    Facts facts = new Facts(exchange, target, identifier.identify(exchange, target, nowMillis));
    return new Call(setup, parts, exchange, facts, nowMillis);
  }

  private boolean filters(Call call) {
    for (Filter filter : rules.filters()) {
      if (!filter.catches(call.facts())) {
        continue;
      }
      if (filter.shadow()) {
        call.report(new Event.LimitReached(filter.name(), filter.code(), Event.Cause.SHADOW));
        continue;
      }
      call.report(new Event.FilterMatched(filter.name()));
      if (filter.blockMillis() > 0) {
        Blocks.impose(
            call,
            Decision.FILTER,
            filter.blockMillis(),
            "a request matched the filter " + filter.name());
      }
      call.refuse(Outcome.FILTERED, filter.name(), Refusal.of(filter.code()));
      return true;
    }
    return false;
  }

  private boolean refusesAccess(Call call) {
    Refusal refusal = call.preflight() ? null : access(call);
    if (refusal == null) {
      return false;
    }
    if (refusal.code() == Code.INVALID_API_KEY && rules.enabled()) {
      Blocks.countBadKey(call, () -> call.refuse(Outcome.UNAUTHORIZED, null, refusal));
    } else {
      call.refuse(Outcome.UNAUTHORIZED, null, refusal);
    }
    return true;
  }

  private static @Nullable Refusal access(Call call) {
    Client client = call.facts().client();
    ApiKey key = client.key();
    if (key != null && key.expiresMillis() <= call.startMillis()) {
      return Refusal.of(Code.API_KEY_EXPIRED);
    }
    if (key != null && key.blockedUntilMillis() > call.startMillis()) {
      return Refusal.after(Code.API_KEY_BLOCKED, key.blockedUntilMillis() - call.startMillis());
    }
    for (Tier tier : call.tiers()) {
      Code unmet = tier.require().unmetBy(client);
      if (unmet != null) {
        return Refusal.of(unmet);
      }
    }
    return null;
  }

  private void countAttempt(Call call) {
    List<Limit> bans = Blocks.bansOn(call, limit -> limit.count() == null);
    if (bans.isEmpty()) {
      charge(call);
      return;
    }
    Blocks.countAttempts(
        call,
        bans,
        () -> {
          if (!Blocks.refuses(call)) {
            charge(call);
          }
        });
  }

  private void charge(Call call) {
    Bill bill = Bill.of(call);
    if (bill.isEmpty()) {
      call.admit(Outcome.ALLOWED, bill);
    } else if (!setup.queues().joinsBehindOthers(call, bill)) {
      parts
          .store()
          .charge(
              bill.charges(),
              receipt -> {
                Bill answered = bill.answered(receipt);
                if (!setup.queues().holds(call, answered)) {
                  call.settle(answered);
                }
              });
    }
  }
}
