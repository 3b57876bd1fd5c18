package dev.levee.core.rule;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeySource;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Condition;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Finds what is wrong between rules that are each well formed. */
final class RuleLinter {
  private record Written(Tier tier, Section section) {}

  private final LimitCatalog catalog;
  private final List<Written> tiers = new ArrayList<>();
  private final Set<String> tierNames = new HashSet<>();
  private final Set<String> plans = new TreeSet<>();
  private final Map<String, Integer> billingDays = new HashMap<>();

  RuleLinter(LimitCatalog catalog, List<Limit> serviceWide) {
    this.catalog = catalog;
    serviceWide.forEach(limit -> plans.addAll(limit.allowances().named().keySet()));
  }

  void add(Tier tier, Section section) {
    if (!tierNames.add(String.valueOf(tier.name()))) {
      section
          .node("name")
          .reject(
              "two tiers are named '"
                  + tier.name()
                  + "'; rename one, or list both conditions in one 'match'");
    }
    tiers.stream()
        .map(Written::tier)
        .filter(earlier -> earlier.match().covers(tier.match()))
        .findFirst()
        .ifPresent(
            earlier ->
                section
                    .node("match")
                    .warn(
                        "the tier '"
                            + tier.name()
                            + "' can never match, because '"
                            + earlier.name()
                            + "' takes its requests first; move it above that one"));
    tiers.add(new Written(tier, section));
    tier.limits().forEach(limit -> plans.addAll(limit.allowances().named().keySet()));
  }

  void add(ApiKey key, Node node) {
    String plan = key.plan() == null ? null : key.plan().toLowerCase(Locale.ROOT);
    if (plan != null && !plans.contains(plan) && Suggestions.advice(plan, plans).endsWith("?")) {
      node.warn(
          "no limit has an amount for the plan '"
              + key.plan()
              + "'; "
              + Suggestions.advice(plan, plans));
    }
    Integer day = key.org() == null ? null : billingDays.putIfAbsent(key.org(), key.resetDay());
    if (day != null && day != key.resetDay()) {
      node.warn(
          "the keys of '"
              + key.org()
              + "' differ in reset_day, so they share no monthly quota; give them one day");
    }
  }

  void finish(Rules rules) {
    for (Limit limit : rules.untiered().inherited()) {
      review(limit, rules.untiered(), false, rules);
      checkEvasion(limit, rules.untiered(), "", rules);
    }
    for (Written written : tiers) {
      Tier tier = written.tier();
      if (rules.exempt().covers(tier.match())) {
        written
            .section()
            .node("match")
            .warn(
                "the tier '"
                    + tier.name()
                    + "' can never limit, because its requests are exempt; narrow the exemption");
      }
      String match = written.section().node("match").canonical();
      for (Limit limit : tier.limits()) {
        review(limit, tier, true, rules);
        checkEvasion(limit, tier, match, rules);
      }
      for (Limit limit : tier.inherited()) {
        if (tier.costOn(limit, false) > 0) {
          checkEvasion(limit, tier, match, rules);
        }
        if (limit.cost() == 0
            && tier.cost() > 1
            && limit.when() == Condition.ALWAYS
            && limit.unless() == Condition.NEVER) {
          checkCost(limit, tier.cost(), written.section().node("cost"));
        }
      }
    }
  }

  private void review(Limit limit, Tier tier, boolean own, Rules rules) {
    Node node = catalog.source(limit);
    checkCost(limit, tier.costOn(limit, own), node);
    for (SubjectPart part : limit.per().parts()) {
      boolean fromToken =
          part.kind() == SubjectPart.Kind.USER
              || part.kind() == SubjectPart.Kind.ROLE
              || part.kind() == SubjectPart.Kind.CLAIM;
      if (fromToken && rules.clients().jwt() == null) {
        node.warn(
            "'"
                + part.label()
                + "' comes from a token, and none is verified, so this counts by address; add clients.jwt");
      }
    }
    if (limit.code() == RefusalCode.QUOTA_EXCEEDED
        && !limit.shadow()
        && !catalog.isNamed(limit)
        && limit.allowances().all().stream().anyMatch(one -> one.windowMillis() >= Units.DAY)) {
      node.warn(
          "this quota has no name, so its usage starts from zero if its "
              + (own ? "tier is renamed or its " : "")
              + "when, unless or count changes; give it a name, which resets it one last time");
    }
  }

  private void checkEvasion(Limit limit, Tier tier, String tierMatch, Rules rules) {
    for (SubjectPart part : limit.per().parts()) {
      if (isMadeUpFreely(part, rules)
          && !tier.require().needsIdentity()
          && !limit.shadow()
          && !new Backstops(catalog).hold(limit, part, tier, tierMatch)) {
        String what = part.kind() == SubjectPart.Kind.API_KEY ? "key" : "value of " + part.label();
        catalog
            .source(limit)
            .warn(
                "a client can evade this limit with a made-up "
                    + what
                    + " on each request; add a limit per ip beside it that applies to the same requests");
      }
    }
  }

  private static void checkCost(Limit limit, long cost, Node where) {
    for (Allowance allowance : limit.allowances().all()) {
      if (allowance.amount() > 0 && cost > allowance.room(cost)) {
        where.reject(
            "a cost of "
                + cost
                + " is above the "
                + allowance.capacity()
                + " that the limit '"
                + limit.name()
                + "' allows, so no request could pass; lower the cost or raise the limit");
      }
    }
  }

  private static boolean isMadeUpFreely(SubjectPart part, Rules rules) {
    return switch (part.kind()) {
      case API_KEY -> rules.clients().apiKey().unknown() == KeySource.Unknown.KEY;
      case HEADER, QUERY, COOKIE -> true;
      default -> false;
    };
  }
}
