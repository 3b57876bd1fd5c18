package dev.levee.core.verdict;

import dev.levee.core.challenge.Passes;
import dev.levee.core.challenge.Ticket;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.client.ApiKey;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.match.ConditionIndex;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What all requests under one config share.
 *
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
    Map<String, ApiKey> keys,
    List<String> hiddenHeaders,
    Queues queues,
    ResponseSampler sampler,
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
        rules.keys().stream().collect(Collectors.toMap(ApiKey::sha256, key -> key)),
        rules.bypass() == null ? List.of() : List.of(rules.bypass().header()),
        new Queues(),
        new ResponseSampler(),
        new RecentlySeenFilter(),
        new RecentlySeenFilter(),
        new Passes(rules.challenge(), config.service(), hash),
        rules.challengeRuleNames().stream()
            .collect(Collectors.toMap(Ticket::tagOf, name -> name, (first, second) -> first)));
  }

  /** The config's keys, then those that were added at run time. */
  ApiKeyLookup keysBefore(ApiKeyLookup added) {
    return sha256 -> {
      ApiKey key = keys.get(sha256);
      return key != null ? key : added.bySha256(sha256);
    };
  }
}
