package dev.levee.detector.api;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.config.ApiToken;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.Event;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Rules;
import dev.levee.core.units.Units;
import dev.levee.core.usage.RangeMembers;
import dev.levee.core.usage.Usage;
import dev.levee.detector.scenario.Evidence;
import dev.levee.detector.summary.RefusalSummary;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Answers "why is this client refused?" in sentences. */
final class RefusalReasons {
  private final List<String> reasons = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Rules rules;
  private final long nowMillis;
  private final @Nullable Decision block;

  private RefusalReasons(Rules rules, long nowMillis) {
    this.rules = rules;
    this.nowMillis = nowMillis;
    block = null;
  }

  RefusalReasons(Rules rules, Decisions decisions, Usage.Report report, long nowMillis) {
    this.rules = rules;
    this.nowMillis = nowMillis;
    AddressRange range = AddressRange.parse(report.client()) == null ? null : report.range();
    boolean several = range != null && RangeMembers.several(range, rules.clients());
    boolean spared = range != null && !several && rules.neverBlocks(range);
    // An automatic block on a range skips the spared addresses in it. A block that no pass opens
    // is shown before a longer one that a pass does.
    Decision unpassable =
        range == null
            ? null
            : decisions.blockOn(
                range.first(),
                nowMillis,
                each -> each.covers(range) && (spared ? each.manual() : !each.passable()));
    block = unpassable != null || spared ? unpassable : report.block();
    if (!rules.enabled()) {
      notes.add("Levee is switched off in the config, and refuses nobody.");
      return;
    }
    if (block != null) {
      reasons.add(blocked(block, report.client(), nowMillis));
    }
    if (range != null && rules.deny().current().overlaps(range)) {
      reasons.add(
          range.bits() == 128
              ? "The address is on the config's deny list."
              : "Addresses in the range are on the config's deny list.");
    }
    report.lines().stream().filter(line -> line.waitMillis() > 0).forEach(this::reached);
    if (range != null) {
      rules.tierNames().stream()
          .distinct()
          .forEach(tier -> tightened(tier, decisions.factor(tier, nowMillis)));
    }
    if (spared) {
      notes.add(
          "The address is internal, a trusted proxy or on never_block, so it is never blocked automatically.");
    } else if (range != null && rules.neverBlocks(range)) {
      notes.add(
          "The range holds internal addresses, trusted proxies or some on never_block, which are never blocked automatically.");
    }
    if (report.client().startsWith(Client.USER) && rules.clients().jwt() == null) {
      notes.add("The config has no clients.jwt, so Levee knows no request as a user's.");
    }
  }

  /** The limits that refuse a client, leaving out those that it shares with others. */
  static List<String> ofLimits(Rules rules, Usage.Report report, long nowMillis) {
    RefusalReasons why = new RefusalReasons(rules, nowMillis);
    report.lines().stream()
        .filter(line -> line.waitMillis() > 0 && !line.shared())
        .forEach(why::reached);
    return why.reasons;
  }

  /** What refuses the client at this moment. */
  List<String> reasons() {
    return reasons;
  }

  /** What else an operator would want to know. */
  List<String> notes() {
    return notes;
  }

  Optional<Decision> block() {
    return Optional.ofNullable(block);
  }

  /** Exemptions come before all that could refuse the client. */
  void exempt() {
    reasons.clear();
    notes.add(0, "The config's 'exempt' covers it, so no block or limit applies.");
  }

  void key(ApiKey key) {
    if (key.expiresMillis() <= nowMillis) {
      reasons.add("The key expired at " + ApiJson.time(key.expiresMillis()) + ".");
    }
    if (key.blockedUntilMillis() > nowMillis) {
      reasons.add("The key is blocked until " + ApiJson.time(key.blockedUntilMillis()) + ".");
    }
  }

  /** Filters, and limits that count by something else, show only here. */
  void lately(MostRefusedClients.Tally tally) {
    Event last = tally.last();
    String cause =
        last.detail() instanceof Event.LimitReached reached
            ? "the limit " + reached.limit()
            : "the filter " + ((Event.FilterMatched) last.detail()).filter();
    notes.add(
        (tally.count() == 1 ? "1 refusal" : tally.count() + " refusals")
            + " in the last "
            + RefusalSummary.MEMORY.toMinutes()
            + " minutes; the latest was "
            + span(nowMillis - last.timeMillis())
            + " ago, by "
            + cause
            + ", of "
            + Evidence.printable(last.request().method() + " " + last.request().path()));
  }

  /** Says whether browsers can pass the block in force, and how many have. */
  void passes(ChallengeCounts.Counts counts) {
    if (block == null || !rules.enabled() || !rules.offersPassOnBlock()) {
      return;
    }
    if (block.earnedWithPass()) {
      notes.add("No browser can pass this block, because holders of a pass earned it.");
    } else if (block.passable()) {
      notes.add("Browsers can pass this block: " + words(counts) + ".");
    }
    if (block.passable() && counts.manyPassed()) {
      notes.add(
          "So many passes suggest that people share this address, or that the block is wrong.");
    }
  }

  void endedBlock(Decision ended) {
    notes.add(
        "Its last block, on "
            + ended.target()
            + " "
            + cause(ended)
            + ", began "
            + span(nowMillis - ended.sinceMillis())
            + " ago and is no longer in force"
            + (ended.reason().isEmpty() ? "." : ": " + ended.reason() + "."));
  }

  void challenged(ChallengeCounts.OfClient client) {
    notes.add(
        "Rules have asked it for a pass: "
            + words(client.counts())
            + ". The latest was "
            + client.rule()
            + ", "
            + span(nowMillis - client.timeMillis())
            + " ago.");
  }

  private static String words(ChallengeCounts.Counts counts) {
    return counts.challenged()
        + " challenged, "
        + counts.passed()
        + " passed, "
        + counts.failed()
        + " failed";
  }

  static String blocked(Decision decision, String client, long nowMillis) {
    return "Blocked "
        + (decision.target().equals(client) ? "" : "with all of " + decision.target() + " ")
        + cause(decision)
        + ", with "
        + span(decision.untilMillis() - nowMillis)
        + " left"
        + (decision.reason().isEmpty() ? "." : ": " + decision.reason() + ".");
  }

  private static String cause(Decision block) {
    if (!block.manual()) {
      return "for " + block.scenario();
    }
    return block.by() == null || ApiToken.DEFAULT_NAME.equals(block.by())
        ? "by an operator"
        : "by " + block.by();
  }

  private void reached(Usage.Line line) {
    String limit = "limit " + line.limit() + " (" + line.terms() + ")";
    if (line.shadow()) {
      notes.add("The shadow " + limit + " would refuse it.");
    } else if (rules.challengeRuleNames().contains(line.limit())) {
      notes.add("The " + limit + " is used up, and asks anonymous clients for a pass.");
    } else if (line.amount() == 0) {
      reasons.add("The " + limit + " admits nothing.");
    } else {
      String state =
          line.used() < line.amount()
              ? "Waiting out a penalty on the "
              : line.shared() ? "With others, it has used up the " : "It has used up the ";
      reasons.add(state + limit + "; a request fits again in " + span(line.waitMillis()) + ".");
    }
  }

  private void tightened(String tier, double factor) {
    if (factor < 1) {
      notes.add(
          "The tier "
              + tier
              + " is tightened to "
              + Math.round(factor * 100)
              + "% of its rates for anonymous clients.");
    }
  }

  private static String span(long millis) {
    return DurationText.of(Units.seconds(Math.max(0, millis)));
  }
}
