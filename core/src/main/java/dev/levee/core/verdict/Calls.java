package dev.levee.core.verdict;

import dev.levee.core.http.FormFields;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.SubjectPart;
import dev.levee.core.rule.Tier;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Counts the calls in a JSON batch, so that 50 guesses in one request cost as much as 50 requests.
 * That holds for every limit on a login, and elsewhere for limits that count by a field of the
 * body. A limit that a {@code json} condition chooses counts the calls that match.
 */
final class Calls {
  /** A batch with more values than this is not worth hashing, and is charged in full. */
  private static final int MAX_VALUES = 16;

  private Calls() {}

  /** How many calls of a request a limit counts, whatever their subject. */
  static int on(Limit limit, RequestContext context) {
    if (!context.hasBody()
        || limit.code() == RefusalCode.CONCURRENCY_EXCEEDED
        || limit.distinct() != null) {
      return 1;
    }
    boolean counted = limit.per().has(SubjectPart.Kind.BODY);
    for (Tier tier : context.tiers()) {
      counted |= tier.login() != null;
    }
    int most = counted ? Integer.MAX_VALUE : matching(limit, context);
    if (most == 0) {
      return 1;
    }
    return Math.min(most, limit.shadow() ? context.body().callsHeld() : context.body().calls());
  }

  /**
   * The calls that the {@code json} conditions of a limit and of its tier hold for; 0 with none.
   */
  private static int matching(Limit limit, RequestContext context) {
    int own = limit.when().testsBody() ? limit.when().calls(context.attributes()) : 0;
    int inTiers = 0;
    for (Tier tier : context.tiers()) {
      if (tier.match().testsBody() && tier.limits().contains(limit)) {
        inTiers += tier.match().calls(context.attributes());
      }
    }
    return own > 0 && inTiers > 0 ? Math.min(own, inTiers) : Math.max(own, inTiers);
  }

  /** How many calls a limit charges to one subject: those that name it, or all if none does. */
  static long on(Limit limit, String subject, RequestContext context) {
    int calls = on(limit, context);
    if (calls == 1) {
      return 1;
    }
    long named = calls;
    for (SubjectPart part : limit.per().parts()) {
      // Calls that lack the field may take it from the query.
      if (part.kind() == SubjectPart.Kind.BODY
          && FormFields.fields(context.attributes().target().query(), part.name()).isEmpty()) {
        long naming = callsNaming(subject, part, context);
        named = naming == 0 ? named : Math.min(named, naming);
      }
    }
    return named;
  }

  private static long callsNaming(String subject, SubjectPart part, RequestContext context) {
    Map<String, Long> byValue =
        context.body().valuesByCall(part.name()).stream()
            .collect(Collectors.groupingBy(String::strip, Collectors.counting()));
    return byValue.size() > MAX_VALUES
        ? 0
        : byValue.entrySet().stream()
            .filter(value -> subject.contains(part.storeKey(value.getKey(), context.hash())))
            .mapToLong(Map.Entry::getValue)
            .sum();
  }
}
