package dev.levee.cli.openapi;

import dev.levee.core.config.Config;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Reach;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** The tiers, limits and refusals that the requests of one operation can meet. */
final class OperationRules {
  /**
   * @param always whether every request of the operation meets it
   */
  record MetLimit(Limit limit, long cost, boolean always) {}

  final List<Tier> tiers = new ArrayList<>();
  final List<MetLimit> limits = new ArrayList<>();
  final Set<RefusalCode> refusals = EnumSet.noneOf(RefusalCode.class);
  boolean exempt = true;

  private final Config config;
  private final Rules rules;

  /**
   * @param byParameter tiers that count where some value of a path parameter would meet them
   */
  OperationRules(Config config, ApiOperation operation, List<Tier> byParameter) {
    this.config = config;
    this.rules = config.rules();
    for (String template : operation.templates()) {
      RequestAttributes request = SampleRequest.of(operation.method(), template).attributes();
      List<Tier> possible = possibleTiers(request, template, byParameter);
      tiers.addAll(possible);
      if (rules.exempt().reach(request) != Reach.ALL) {
        exempt = false;
        List<MetLimit> met = new ArrayList<>();
        possible.forEach(tier -> add(tier, request, met));
        merge(met, possible.size());
        if (rules.enabled()) {
          addFilters(request);
        }
      }
    }
  }

  /** The first tier that matches wins, so none comes after one that takes every request. */
  private List<Tier> possibleTiers(
      RequestAttributes request, String template, List<Tier> byParameter) {
    List<Tier> possible = new ArrayList<>();
    for (Tier tier : rules.tiers()) {
      Reach reach = tier.match().reach(request);
      if (reach != Reach.NONE
          || (byParameter.contains(tier) && tier.match().mayMatch(request.method(), template))) {
        possible.add(tier);
      }
      if (reach == Reach.ALL) {
        return possible;
      }
    }
    possible.add(rules.untiered());
    return possible;
  }

  private void addFilters(RequestAttributes request) {
    if (config.redis() != null) {
      refusals.add(RefusalCode.BLOCKED);
    }
    for (Filter filter : rules.filters()) {
      Reach reach = filter.match().reach(request).and(filter.unless().reach(request).negate());
      if (!filter.shadow() && reach != Reach.NONE) {
        refusals.add(filter.challenge() ? RefusalCode.CHALLENGE_REQUIRED : filter.code());
      }
      if (!filter.shadow() && filter.blockMillis() > 0) {
        refusals.add(RefusalCode.BLOCKED);
      }
    }
    if (rules.limits().stream().anyMatch(limit -> limit.blockAfter() != null)) {
      refusals.add(RefusalCode.BLOCKED);
    }
  }

  private void add(Tier tier, RequestAttributes request, List<MetLimit> met) {
    refusals.addAll(tier.require().refusals());
    if (refusals.contains(RefusalCode.MISSING_API_KEY)) {
      refusals.addAll(List.of(RefusalCode.API_KEY_EXPIRED, RefusalCode.API_KEY_BLOCKED));
    }
    if (rules.enabled()) {
      tier.limits().forEach(limit -> add(limit, tier.costOn(limit, true), request, met));
      tier.inherited().forEach(limit -> add(limit, tier.costOn(limit, false), request, met));
    }
  }

  private void add(Limit limit, long cost, RequestAttributes request, List<MetLimit> met) {
    Reach reach = limit.when().reach(request).and(limit.unless().reach(request).negate());
    if (reach == Reach.NONE || cost == 0 || limit.shadow() || limit.allowances().all().isEmpty()) {
      return;
    }
    met.add(new MetLimit(limit, cost, reach == Reach.ALL));
    refusals.add(limit.challenge() ? RefusalCode.CHALLENGE_REQUIRED : limit.code());
    if (config.redis() != null && config.redis().onFailure() == RedisConfig.OnFailure.DENY) {
      refusals.add(RefusalCode.STORE_UNAVAILABLE);
    }
  }

  /** A limit always applies only if it does in every tier that a request may fall in. */
  private void merge(List<MetLimit> met, int possibleTiers) {
    for (MetLimit one : met) {
      long sure = met.stream().filter(other -> other.always && isSame(one, other)).count();
      if (limits.stream().noneMatch(other -> isSame(one, other))) {
        limits.add(new MetLimit(one.limit, one.cost, sure >= possibleTiers));
      }
    }
  }

  private static boolean isSame(MetLimit a, MetLimit b) {
    return a.limit.name().equals(b.limit.name()) && a.cost == b.cost;
  }
}
