package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.Client;
import dev.levee.core.client.KeySource;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.Event;
import dev.levee.core.http.Code;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Counter;
import dev.levee.core.respond.Refusal;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Tier;
import dev.levee.core.yaml.Units;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies the blocks in force, and makes those that need no detector. */
final class Blocks {
  private Blocks() {}

  /** The block that keeps this request out, or null. */
  static @Nullable Decision on(Call call, long nowMillis) {
    Client client = call.facts().client();
    Decisions decisions = call.parts().decisions();
    Decision found =
        decisions.blockOn(
            client.address(),
            nowMillis,
            block -> block.manual() || !(client.verified() || call.spared()));
    if (client.verified()) {
      Predicate<Decision> applies = block -> block.manual() || !call.spared();
      found = later(found, decisions.blockOn(client.id(), nowMillis, applies));
      if (client.key() != null && client.user() != null) {
        found = later(found, decisions.blockOn(client.user().id(), nowMillis, applies));
      }
    }
    return found;
  }

  private static @Nullable Decision later(@Nullable Decision a, @Nullable Decision b) {
    return a == null || (b != null && b.untilMillis() > a.untilMillis()) ? b : a;
  }

  /** Refuses the call if its client is blocked. */
  static boolean refuses(Call call) {
    Decision block = on(call, call.startMillis());
    if (block != null) {
      call.refuse(
          Outcome.BLOCKED,
          block.scenario(),
          Refusal.after(Code.BLOCKED, Math.max(1, block.untilMillis() - call.nowMillis())));
    }
    return block != null;
  }

  /** Requests that were in flight together would each add a block, so one that stands is enough. */
  static void impose(Call call, String scenario, long forMillis, String reason) {
    long nowMillis = call.nowMillis();
    Decision standing = on(call, nowMillis);
    if (!call.spared()
        && (standing == null || standing.untilMillis() + Units.SECOND < nowMillis + forMillis)) {
      Decision block =
          Decision.block(
              call.facts().client().id(), scenario, nowMillis, nowMillis + forMillis, reason);
      call.parts().decisions().add(block);
      call.report(new Event.Blocked(block));
    }
  }

  /** The limits that count this request as an attempt, among those that pass the test. */
  static List<Limit> bansOn(Call call, Predicate<Limit> test) {
    List<Tier> tiers = call.preflight() ? call.setup().untiered() : call.tiers();
    if ((tiers.size() == 1 && !tiers.get(0).bans()) || call.spared()) {
      return List.of();
    }
    Map<String, Limit> bans = new LinkedHashMap<>();
    tiers.stream()
        .flatMap(tier -> Stream.concat(tier.limits().stream(), tier.inherited().stream()))
        .filter(limit -> limit.ban() != null && test.test(limit) && limit.appliesTo(call.facts()))
        .forEach(limit -> bans.putIfAbsent(limit.name(), limit));
    return List.copyOf(bans.values());
  }

  /** Counts one attempt on each limit, and blocks the client if that is one too many. */
  static void countAttempts(Call call, List<Limit> limits, Runnable then) {
    if (limits.isEmpty()) {
      then.run();
      return;
    }
    List<Limit.Ban> bans = limits.stream().map(limit -> requireNonNull(limit.ban())).toList();
    List<Charge> charges =
        bans.stream()
            .map(
                ban -> Charge.of(ban.counter(), call.facts().client().id(), ban.rate().amount(), 1))
            .toList();
    call.parts()
        .store()
        .charge(
            charges,
            receipt -> {
              for (int i = 0; i < receipt.readings().size(); i++) {
                if (!receipt.readings().get(i).fits()) {
                  Limit.Ban ban = bans.get(i);
                  String reason =
                      "more than "
                          + ban.rate().amount()
                          + " attempts in "
                          + Units.duration(ban.rate().millis())
                          + " on the limit "
                          + limits.get(i).name();
                  impose(call, Decision.BLOCK_AFTER, ban.blockMillis(), reason);
                  startAfresh(call, charges.get(i));
                }
              }
              then.run();
            });
  }

  /** Counts an unknown key on a tier that asks for none, if the operator wants that. */
  static void noteUnknownKey(Call call) {
    KeySource.BadKeys rule = call.clients().apiKey().badKeys();
    if (call.facts().client().unknownKey() != null && rule != null && rule.everywhere()) {
      countBadKey(call, () -> {});
    }
  }

  static void countBadKey(Call call, Runnable then) {
    KeySource.BadKeys rule = call.clients().apiKey().badKeys();
    if (rule == null || call.spared()) {
      then.run();
      return;
    }
    Counter counter =
        new Counter(
            "keys-" + rule.windowMillis(),
            new Algorithm.Sliding(rule.windowMillis()),
            0,
            false,
            false);
    Charge charge = Charge.of(counter, call.facts().client().id(), rule.amount(), 1);
    call.parts()
        .store()
        .charge(
            List.of(charge),
            receipt -> {
              if (!receipt.readings().isEmpty()
                  && receipt.readings().get(0).used() >= rule.amount()) {
                impose(
                    call,
                    Decision.BAD_KEYS,
                    rule.blockMillis(),
                    rule.amount() + " unknown API keys in " + Units.duration(rule.windowMillis()));
                startAfresh(call, charge);
              }
              then.run();
            });
  }

  /** Or the first attempt after the block, or after an unblock, would earn the next one. */
  private static void startAfresh(Call call, Charge attempts) {
    var unused = call.parts().store().reset(List.of(attempts));
  }
}
