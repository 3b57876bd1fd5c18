package dev.levee.core.rule;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.match.Condition;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.units.Rate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One limit, as it applies in one place.
 *
 * @param code what its refusals are called
 * @param shared whether clients that have nothing to do with each other use one allowance
 * @param cost its own, or 0 for the tier's
 * @param metered what takes the place of that cost, if it differs from request to request
 * @param count the only statuses that use the allowance
 * @param thresholds percentages of a quota at which an event goes out
 * @param challenge whether a request that does not fit is asked for a pass
 */
public record Limit(
    String name,
    RefusalCode code,
    AllowancesByPlan allowances,
    Subject per,
    boolean shared,
    @Nullable Subject distinct,
    Condition when,
    Condition unless,
    long cost,
    @Nullable MeteredCost metered,
    @Nullable Statuses count,
    @Nullable Queue queue,
    @Nullable BlockAfter blockAfter,
    List<Integer> thresholds,
    boolean shadow,
    boolean challenge) {

  /** How many requests of one subject may wait on one pod, and for how long. */
  public record Queue(int size, long waitMillis) {}

  /** More attempts than this by one client earn it a block. */
  public record BlockAfter(CounterSpec counter, Rate rate, long blockMillis) {}

  public boolean appliesTo(RequestAttributes attributes) {
    return when.holds(attributes) && !unless.holds(attributes);
  }

  /** What this client is allowed now, or null if it is unlimited. */
  public @Nullable Allowance allowanceFor(Client client, long nowMillis) {
    Allowance allowance = allowances.of(client);
    ApiKey key = client.key();
    if (key == null) {
      return allowance;
    }
    ApiKey.LimitOverride override = override(key, nowMillis);
    if (override != null && !allowances.all().isEmpty()) {
      allowance =
          (allowance != null ? allowance : allowances.all().get(0)).withAmount(override.amount());
    }
    boolean billed =
        key.resetDay() > 0 && (per.has(SubjectPart.Kind.API_KEY) || per.has(SubjectPart.Kind.ORG));
    return allowance != null && billed ? allowance.startingOn(key.resetDay()) : allowance;
  }

  /** The one that ends first, so that a raise stands above a permanent override while it lasts. */
  private ApiKey.@Nullable LimitOverride override(ApiKey key, long nowMillis) {
    ApiKey.LimitOverride chosen = null;
    for (ApiKey.LimitOverride one : key.overrides()) {
      if (one.limit().equals(name)
          && one.untilMillis() > nowMillis
          && (chosen == null || one.untilMillis() < chosen.untilMillis())) {
        chosen = one;
      }
    }
    return chosen;
  }

  /**
   * Whether the allowance is taken only after a counted answer, and reserved on a counter of its
   * own. That tells a client that used it up, whose refusals count toward the block, from one whose
   * requests are merely in flight.
   */
  public boolean chargesLate() {
    return count != null && blockAfter != null;
  }

  /**
   * A tightening lowers per-client rates. It leaves quotas, shared allowances and challenges alone.
   */
  public boolean tightens() {
    return code == RefusalCode.RATE_LIMIT_EXCEEDED && !shared && !challenge;
  }

  /** Whether a request's charge is a reservation, which the app's answer corrects. */
  public boolean settlesLater() {
    return metered != null && !metered.actual().isEmpty();
  }

  boolean readsBody() {
    return (metered != null && metered.readsBody())
        || per.has(SubjectPart.Kind.BODY)
        || (distinct != null && distinct.has(SubjectPart.Kind.BODY));
  }
}
