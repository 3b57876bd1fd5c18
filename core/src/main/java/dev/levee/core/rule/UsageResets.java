package dev.levee.core.rule;

import dev.levee.core.client.ApiKey;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the usage that a change of config leaves behind. */
public final class UsageResets {
  /** A rate with a shorter window soon fills up again. */
  private static final long MIN_WINDOW_MILLIS = Units.HOUR;

  private UsageResets() {}

  /** A warning for each quota or long rate whose usage does not carry over. */
  public static List<String> between(Rules before, Rules after) {
    Set<String> kept =
        after.limits().stream()
            .flatMap(limit -> limit.allowances().all().stream())
            .map(allowance -> allowance.counter().id())
            .collect(Collectors.toSet());
    List<String> warnings = new ArrayList<>();
    for (Limit limit : before.limits()) {
      limit.allowances().all().stream()
          .filter(one -> matters(limit, one) && !kept.contains(one.counter().id()))
          .findFirst()
          .ifPresent(
              lost ->
                  warnings.add(
                      "the usage of the limit '%s' (%s, per %s) does not carry over, and any limit that replaces it starts from zero; undo the change to get it back"
                          .formatted(limit.name(), lost.describe(), limit.per().label())));
    }
    if (before.limits().stream().anyMatch(limit -> limit.code() == RefusalCode.QUOTA_EXCEEDED)) {
      addSubjectChanges(before, after, warnings);
    }
    return warnings.stream().distinct().toList();
  }

  private static boolean matters(Limit limit, Allowance allowance) {
    return !limit.shadow()
        && (limit.code() == RefusalCode.QUOTA_EXCEEDED
            || allowance.windowMillis() >= MIN_WINDOW_MILLIS);
  }

  private static void addSubjectChanges(Rules before, Rules after, List<String> warnings) {
    Map<String, ApiKey> next =
        after.keys().stream().collect(Collectors.toMap(ApiKey::sha256, key -> key));
    for (ApiKey key : before.keys()) {
      ApiKey now = next.get(key.sha256());
      if (now != null && !now.name().equals(key.name())) {
        warnings.add("the key '" + key.name() + "' has a new name, so its usage starts from zero");
      } else if (now != null && now.resetDay() != key.resetDay()) {
        warnings.add(
            "the key '"
                + key.name()
                + "' has a new reset_day, so its monthly quotas start from zero");
      }
    }
    if (!Objects.equals(before.clients().hashSecret(), after.clients().hashSecret())) {
      warnings.add(
          "clients.hash_secret has changed, so usage that is counted by user, header or field may start from zero");
    }
  }
}
