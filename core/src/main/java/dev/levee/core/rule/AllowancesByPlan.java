package dev.levee.core.rule;

import dev.levee.core.client.Client;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A limit's amounts, by plan or by role.
 *
 * @param fallback for a client that no entry names; null for unlimited
 * @param named by a plan's or role's name in lower case; empty for unlimited
 */
public record AllowancesByPlan(
    @Nullable Allowance fallback, Map<String, Optional<Allowance>> named, By by) {
  static final AllowancesByPlan NONE = new AllowancesByPlan(null, Map.of(), By.PLAN);

  /** What chooses among the amounts. */
  public enum By {
    PLAN,
    ROLE
  }

  /** Of several roles, the most generous counts. Null for unlimited. */
  @Nullable Allowance of(Client client) {
    if (named.isEmpty()) {
      return fallback;
    }
    Allowance best = null;
    for (String name : by == By.ROLE ? client.roles() : Stream.ofNullable(client.plan()).toList()) {
      Optional<Allowance> entry = named.get(name.toLowerCase(Locale.ROOT));
      if (entry != null && entry.isEmpty()) {
        return null;
      }
      if (entry != null && (best == null || pace(entry.get()) > pace(best))) {
        best = entry.get();
      }
    }
    return best != null ? best : fallback;
  }

  private static double pace(Allowance allowance) {
    return (double) allowance.amount() / Math.max(1, allowance.windowMillis());
  }

  public List<Allowance> all() {
    return Stream.concat(
            Stream.ofNullable(fallback), named.values().stream().flatMap(Optional::stream))
        .toList();
  }
}
