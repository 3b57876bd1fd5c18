package dev.levee.cli.openapi;

import static dev.levee.cli.openapi.SpecTree.map;

import dev.levee.cli.openapi.OperationRules.MetLimit;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.AllowancesByPlan;
import dev.levee.core.rule.Limit;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Keywords;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Describes limits to the clients of an API, as data and in words. */
final class LimitDescriptions {
  private LimitDescriptions() {}

  /** One item of {@code x-levee-limits}. */
  static Map<String, Object> item(MetLimit met) {
    Limit limit = met.limit();
    AllowancesByPlan allowances = limit.allowances();
    Map<String, Object> item = map("name", limit.name());
    item.putAll(amount(allowances.fallback()));
    Map<String, Object> named = new LinkedHashMap<>();
    allowances.named().forEach((name, own) -> named.put(name, amount(own.orElse(null))));
    item.putAll(
        map(
            "per", limit.per().label(),
            "distinct", limit.distinct() == null ? null : limit.distinct().label(),
            "cost", met.cost() == 1 ? null : met.cost(),
            "conditional", met.always() ? null : true));
    if (!named.isEmpty()) {
      item.put(Keywords.normalize(allowances.by().name()) + "s", named);
    }
    return item;
  }

  private static Map<String, Object> amount(@Nullable Allowance allowance) {
    if (allowance == null) {
      return map("description", "unlimited");
    }
    return map(
        "description",
        allowance.describe(),
        "limit",
        allowance.amount(),
        "window_seconds",
        allowance.windowMillis() == 0 ? null : Units.seconds(allowance.windowMillis()),
        "burst",
        allowance.capacity() == allowance.amount() || allowance.leaky()
            ? null
            : allowance.capacity());
  }

  /** Most viewers hide extensions, so the description of a refusal names its limits too. */
  static String refusal(RefusalCode code, List<MetLimit> limits) {
    String causes =
        limits.stream()
            .filter(met -> met.limit().code() == code && !met.limit().challenge())
            .map(LimitDescriptions::inWords)
            .collect(Collectors.joining("; "));
    return code.title()
        + " (`"
        + code.label()
        + "`)"
        + (causes.isEmpty() ? "." : ": " + causes + ".");
  }

  private static String inWords(MetLimit met) {
    AllowancesByPlan allowances = met.limit().allowances();
    Allowance fallback = allowances.fallback();
    return (fallback == null ? "unlimited" : fallback.describe())
        + (allowances.named().isEmpty()
            ? ""
            : " or as the " + Keywords.normalize(allowances.by().name()) + " allows")
        + ", per "
        + met.limit().per().label()
        + (met.cost() == 1 ? "" : ", at a cost of " + met.cost())
        + (met.always() ? "" : ", for some requests");
  }
}
