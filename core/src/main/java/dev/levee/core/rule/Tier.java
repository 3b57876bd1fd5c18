package dev.levee.core.rule;

import dev.levee.core.match.Condition;
import dev.levee.core.match.ResponseTest;
import dev.levee.core.overload.Priority;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A class of endpoints.
 *
 * @param name null for the requests that meet no tier
 * @param cost 0 frees its requests from the service-wide rates and quotas
 * @param limits its own
 * @param inherited the service-wide limits, but for those that it names itself
 * @param readsBody whether a limit needs a field of the body, or it is a login, which may hold many
 *     calls
 * @param hasBlockAfter whether a limit counts attempts toward a block
 */
public record Tier(
    @Nullable String name,
    Condition match,
    long cost,
    Priority priority,
    Requirement require,
    @Nullable Login login,
    List<Limit> limits,
    List<Limit> inherited,
    boolean readsBody,
    boolean hasBlockAfter) {

  /**
   * Marks a login endpoint: where the account is named, and how the app's answers tell the outcome.
   */
  public record Login(
      @Nullable Subject account, @Nullable ResponseTest failure, @Nullable ResponseTest success) {}

  static Tier of(
      @Nullable String name,
      Condition match,
      long cost,
      Priority priority,
      Requirement require,
      @Nullable Login login,
      List<Limit> limits,
      List<Limit> serviceWide) {
    List<Limit> inherited =
        serviceWide.stream()
            .filter(wide -> limits.stream().noneMatch(own -> own.name().equals(wide.name())))
            .toList();
    List<Limit> all = Stream.concat(limits.stream(), inherited.stream()).toList();
    return new Tier(
        name,
        match,
        cost,
        priority,
        require,
        login,
        limits,
        inherited,
        login != null || all.stream().anyMatch(Limit::readsBody),
        all.stream().anyMatch(limit -> limit.blockAfter() != null));
  }

  /** If it has none, a tightening lowers the service-wide rates for its requests instead. */
  public boolean hasRateToTighten() {
    return limits.stream()
        .anyMatch(
            limit -> limit.tightens() && !limit.shadow() && !limit.allowances().all().isEmpty());
  }

  /** What one request of this tier costs on a limit; 0 if it is free of it. */
  public long costOn(Limit limit, boolean own) {
    return limit.cost() > 0 ? limit.cost() : own ? Math.max(1, cost) : cost;
  }
}
