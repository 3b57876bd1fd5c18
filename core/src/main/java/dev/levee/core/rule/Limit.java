package dev.levee.core.rule;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.http.Code;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.Counter;
import dev.levee.core.match.Condition;
import dev.levee.core.match.Facts;
import dev.levee.core.yaml.Rate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One limit, as it applies in one place.
 *
 * @param code what its refusals are called
 * @param shared whether clients that have nothing to do with each other use one allowance
 * @param cost its own, or 0 for the tier's
 * @param count the only statuses that use the allowance
 * @param thresholds percentages of a quota at which an event goes out
 */
public record Limit(
    String name,
    Code code,
    Grants grants,
    Subject per,
    boolean shared,
    @Nullable Subject distinct,
    Condition when,
    Condition unless,
    long cost,
    @Nullable Statuses count,
    @Nullable Queue queue,
    @Nullable Ban ban,
    List<Integer> thresholds,
    boolean shadow) {

  /** How many requests of one subject may wait on one pod, and for how long. */
  public record Queue(int size, long waitMillis) {}

  /** More attempts than this by one client earn it a block. */
  public record Ban(Counter counter, Rate rate, long blockMillis) {}

  public boolean appliesTo(Facts facts) {
    return when.holds(facts) && !unless.holds(facts);
  }

  /** What this client is allowed now, or null if it is unlimited. */
  public @Nullable Grant grantFor(Client client, long nowMillis) {
    Grant grant = grants.of(client);
    ApiKey key = client.key();
    if (key == null) {
      return grant;
    }
    ApiKey.Allowance override = override(key, nowMillis);
    if (override != null && !grants.all().isEmpty()) {
      grant = (grant != null ? grant : grants.all().get(0)).withAmount(override.amount());
    }
    boolean billed = key.resetDay() > 0 && (per.has(Part.Kind.API_KEY) || per.has(Part.Kind.ORG));
    return grant != null && billed ? grant.startingOn(key.resetDay()) : grant;
  }

  /** The one that ends first, so that a raise stands above a permanent override while it lasts. */
  private ApiKey.@Nullable Allowance override(ApiKey key, long nowMillis) {
    ApiKey.Allowance chosen = null;
    for (ApiKey.Allowance one : key.overrides()) {
      if (one.limit().equals(name)
          && one.untilMillis() > nowMillis
          && (chosen == null || one.untilMillis() < chosen.untilMillis())) {
        chosen = one;
      }
    }
    return chosen;
  }

  /**
   * Whether the allowance is taken only after a counted answer. Reserving it would refuse requests
   * that are merely in flight, and those refusals would count toward the block.
   */
  public boolean chargesLate() {
    return count != null && ban != null;
  }

  /** A tightening lowers per-client rates, and leaves quotas and shared allowances alone. */
  public boolean tightens() {
    return code == Code.RATE_LIMIT_EXCEEDED && !shared;
  }

  boolean readsBody() {
    return per.has(Part.Kind.BODY) || (distinct != null && distinct.has(Part.Kind.BODY));
  }
}
