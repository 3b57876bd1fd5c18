package dev.levee.core.verdict;

import dev.levee.core.challenge.Passes;
import dev.levee.core.challenge.Ticket;
import dev.levee.core.client.ApiKey;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.match.ConditionIndex;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What all requests under one config share.
 *
 * @param tests the keys of all conditions, such as {@code method} and {@code path}
 * @param filtersByMethod the enforced filters that test the method
 * @param keys those in the config, by digest
 * @param hiddenHeaders what the app must not see
 * @param keyUses the pairs of key and address that were reported in this minute
 * @param announced the quota thresholds that are known to have been reported
 * @param challengeRules the names of the rules that challenge, by the tag that tickets carry
 */
record GateState(
    String service,
    Rules rules,
    ConditionIndex<Tier> tiers,
    List<Tier> untiered,
    Set<String> tests,
    List<Filter> filtersByMethod,
    Map<String, ApiKey> keys,
    List<String> hiddenHeaders,
    Queues queues,
    TokenKeyWait tokenKeyWait,
    EvidenceState evidence,
    RecentlySeenFilter keyUses,
    RecentlySeenFilter announced,
    Passes passes,
    Map<String, String> challengeRules) {

  static GateState of(Config config, KeyedHash hash) {
    Rules rules = config.rules();
    return new GateState(
        config.service(),
        rules,
        new ConditionIndex<>(rules.tiers(), Tier::match),
        List.of(rules.untiered()),
        testsOf(rules),
        rules.filters().stream()
            .filter(filter -> !filter.shadow())
            .filter(
                filter ->
                    filter.match().tests().contains("method")
                        || filter.unless().tests().contains("method"))
            .toList(),
        rules.keys().stream().collect(Collectors.toMap(ApiKey::sha256, key -> key)),
        rules.bypass() == null ? List.of() : List.of(rules.bypass().header()),
        new Queues(),
        new TokenKeyWait(),
        EvidenceState.of(config.detector().signatures()),
        new RecentlySeenFilter(),
        new RecentlySeenFilter(),
        new Passes(rules.challenge(), config.service(), hash),
        rules.challengeRuleNames().stream()
            .collect(Collectors.toMap(Ticket::tagOf, name -> name, (first, second) -> first)));
  }

  private static Set<String> testsOf(Rules rules) {
    return Stream.of(
            Stream.of(rules.exempt()),
            rules.tiers().stream().map(Tier::match),
            rules.filters().stream().flatMap(filter -> Stream.of(filter.match(), filter.unless())),
            rules.limits().stream().flatMap(limit -> Stream.of(limit.when(), limit.unless())))
        .flatMap(conditions -> conditions)
        .flatMap(condition -> condition.tests().stream())
        .collect(Collectors.toSet());
  }

  /** The tiers of a request, with the one for no tier at the end if an app could read it so. */
  List<Tier> tiersOf(RequestAttributes attributes) {
    ConditionIndex.Matches<Tier> matches = tiers.find(attributes);
    List<Tier> found = matches.entries();
    if (found.isEmpty()) {
      return untiered;
    }
    return matches.mayMissAll() && found.stream().noneMatch(this::paysServiceWideInFull)
        ? Stream.concat(found.stream(), untiered.stream()).toList()
        : found;
  }

  private boolean paysServiceWideInFull(Tier tier) {
    return tier.cost() > 0 && tier.inherited().size() == rules.untiered().inherited().size();
  }

  /** The config's keys, then those that were added at run time. */
  ApiKeyLookup keysBefore(ApiKeyLookup added) {
    return sha256 -> {
      ApiKey key = keys.get(sha256);
      return key != null ? key : added.bySha256(sha256);
    };
  }
}
