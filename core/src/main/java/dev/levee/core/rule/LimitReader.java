package dev.levee.core.rule;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.match.Condition;
import dev.levee.core.units.Rate;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one limit that is written out, in short or as a map. */
final class LimitReader {
  private static final String[] KEYS = {
    "name",
    "rate",
    "quota",
    "concurrent",
    "per",
    "by",
    "algorithm",
    "aligned",
    "burst",
    "timezone",
    "reset_day",
    "cost",
    "queue",
    "distinct",
    "count",
    "thresholds",
    "penalty",
    "action",
    "block_after",
    "block_for",
    "when",
    "unless",
    "mode",
    "headers"
  };
  private static final List<String> AMOUNT_KEYS = List.of("rate", "quota", "concurrent");
  private static final Pattern SHORT =
      Pattern.compile("(?i)(.+?(?:/|\\sper\\s|\\severy\\s).+?)(?:\\s+per\\s+(.+))?");
  private static final Limit.Queue LEAKY_QUEUE = new Limit.Queue(100, 30 * Units.SECOND);

  private final Node node;
  private final Section limit;
  private final @Nullable Matcher shorthand;

  LimitReader(Node node) {
    this.node = node;
    this.limit = (node.isMap() ? node : node.nothing()).section(KEYS);
    Matcher form = node.isMap() ? null : SHORT.matcher(node.text());
    this.shorthand = form != null && form.matches() ? form : null;
  }

  /** Whether it only names a limit that is written out elsewhere. */
  boolean isReference() {
    return node.isMap()
        ? limit.has("name")
            && Stream.of(KEYS)
                .filter(limit::has)
                .allMatch(key -> key.equals("name") || key.equals("cost"))
        : node.text().matches("[A-Za-z_][\\w.-]*");
  }

  @Nullable String name() {
    return !node.isMap() && isReference() ? node.name() : limit.optional("name", Node::name);
  }

  Node node() {
    return node;
  }

  /** Its own fixed cost, or 0. */
  long cost() {
    if (limit.node("cost").isMap()) {
      reject(
          "cost",
          isReference(),
          "this only names a limit; write such a cost where the limit has its rate or quota");
      return 0;
    }
    return limit.get("cost", value -> value.number(1, Units.MAX_AMOUNT), 0L);
  }

  /** What it counts: two unnamed limits of one tier that differ in this have separate usage. */
  String counted(Condition match) {
    Subject distinct = limit.optional("distinct", value -> subject(value, match));
    return per(match) + "\n" + (distinct == null ? "" : distinct);
  }

  /** Which requests it counts. */
  String scope() {
    return limit.node("when").canonical()
        + "\n"
        + limit.node("unless").canonical()
        + "\n"
        + limit.node("count").canonical();
  }

  /**
   * @param match its tier's condition
   * @param cost the cost that the place sets, or 0
   */
  Limit read(String name, String identity, Condition match, long cost) {
    RefusalCode code = code();
    rejectConflicts(code);
    Subject per = per(match);
    Subject distinct = limit.optional("distinct", value -> subject(value, match));
    Statuses count =
        limit.optional(
            "count", value -> value.section("status").required("status", Statuses::read));
    boolean shadow = Mode.isShadow(limit);
    Limit.BlockAfter blockAfter = ban(identity);
    boolean leaky = AllowancesReader.method(limit, code) == AllowancesReader.Method.LEAKY_BUCKET;
    Limit.Queue queue =
        leaky
            ? limit.get("queue", LimitReader::queue, LEAKY_QUEUE)
            : limit.optional("queue", LimitReader::queue);
    boolean challenge = RuleAction.isChallenge(limit);
    reject(
        "action",
        challenge && queue != null,
        "a request either waits or is challenged; use a limit without a queue");
    MeteredCost metered =
        cost == 0 && limit.node("cost").isMap() ? limit.optional("cost", MeteredCost::read) : null;
    reject(
        "block_after",
        metered != null && count != null,
        "this counts answers, and the cost counts something else; make a limit of each");
    long fixedCost = metered != null ? metered.fallback() : cost > 0 ? cost : cost();
    return new Limit(
        name,
        code,
        grants(new AllowancesReader(limit, code, identity, name)),
        per,
        per.shared(),
        distinct,
        when(),
        limit.get("unless", Condition::exact, Condition.NEVER),
        code == RefusalCode.CONCURRENCY_EXCEEDED || distinct != null ? 1 : fixedCost,
        metered,
        count,
        shadow ? null : queue,
        blockAfter,
        limit.each("thresholds", LimitReader::percent).stream().distinct().sorted().toList(),
        shadow,
        challenge);
  }

  private RefusalCode code() {
    if (!node.isMap()) {
      if (shorthand == null) {
        throw node.mistake("'" + node.text() + "' is not a limit; write it like 100/1m per ip");
      }
      String[] amount = shorthand.group(1).split("(?i)\\s+per\\s+", 2);
      if (amount.length == 2 && SubjectPart.begins(amount[1])) {
        throw node.mistake("'" + node.text() + "' has no window; write it like 100/1m per ip");
      }
      return shorthand.group(1).matches("(?i).*[/\\s](?:month|year)")
          ? RefusalCode.QUOTA_EXCEEDED
          : RefusalCode.RATE_LIMIT_EXCEEDED;
    }
    long amounts = AMOUNT_KEYS.stream().filter(limit::has).count();
    if (amounts > 1) {
      throw node.mistake(
          "a limit has only one of rate, quota and concurrent; make a limit of each");
    }
    if (amounts == 0 && !limit.has("block_after")) {
      throw node.mistake(
          "the limit has no amount; give it a rate, quota or concurrent, like rate: 100/1m");
    }
    return limit.has("quota")
        ? RefusalCode.QUOTA_EXCEEDED
        : limit.has("concurrent")
            ? RefusalCode.CONCURRENCY_EXCEEDED
            : RefusalCode.RATE_LIMIT_EXCEEDED;
  }

  private AllowancesByPlan grants(AllowancesReader reader) {
    if (shorthand != null) {
      return reader.only(node, shorthand.group(1));
    }
    return AMOUNT_KEYS.stream()
        .filter(limit::has)
        .findFirst()
        .map(key -> reader.read(limit.node(key)))
        .orElse(AllowancesByPlan.NONE);
  }

  private Condition when() {
    return limit.get("when", Condition::broad, Condition.ALWAYS);
  }

  private Subject per(Condition match) {
    return shorthand != null
        ? Subject.read(Stream.ofNullable(shorthand.group(2)).toList(), List.of(match), node)
        : subject(limit.node("per"), match);
  }

  private Subject subject(Node value, Condition match) {
    return Subject.read(value.each(Node::text), List.of(match, when()), value);
  }

  private Limit.@Nullable BlockAfter ban(String identity) {
    if (!limit.has("block_for") && !limit.has("block_after")) {
      return null;
    }
    if (!limit.has("block_for")) {
      throw limit
          .node("block_after")
          .mistake("the length of the block is missing; add one, like block_for: 10m");
    }
    if (!limit.has("block_after") && !limit.node("rate").isText()) {
      throw limit
          .node("block_for")
          .mistake(
              "it is not clear when to block; add a rate of attempts, like block_after: 100/1m");
    }
    Rate rate = limit.node(limit.has("block_after") ? "block_after" : "rate").rate();
    CounterSpec attempts =
        new CounterSpec(
            Names.digest(identity + "\nattempts " + rate.millis()),
            new Algorithm.Sliding(rate.millis()),
            0,
            Mode.isShadow(limit),
            false);
    return new Limit.BlockAfter(attempts, rate, limit.node("block_for").millis());
  }

  private static Limit.Queue queue(Node node) {
    if (!node.isMap()) {
      throw node.mistake("expected a map; write it like { size: 10, wait: 5s }");
    }
    Section queue = node.section("size", "wait");
    return new Limit.Queue(
        queue.get("size", value -> value.integer(0, 10_000), LEAKY_QUEUE.size()),
        queue.get("wait", Node::millis, LEAKY_QUEUE.waitMillis()));
  }

  private static int percent(Node node) {
    String digits = node.text().replaceFirst("\\s*%$", "");
    if (!digits.matches("100|[1-9][0-9]?")) {
      throw node.mistake(
          "'" + node.text() + "' is not a percentage; give a whole number from 1 to 100");
    }
    return Integer.parseInt(digits);
  }

  private void rejectConflicts(RefusalCode code) {
    AllowancesReader.Method method = AllowancesReader.method(limit, code);
    boolean bucket =
        method == AllowancesReader.Method.TOKEN_BUCKET
            || method == AllowancesReader.Method.LEAKY_BUCKET;
    for (String key :
        List.of(
            "algorithm",
            "aligned",
            "burst",
            "distinct",
            "count",
            "cost",
            "timezone",
            "reset_day")) {
      reject(
          key,
          code == RefusalCode.CONCURRENCY_EXCEEDED,
          "a concurrency limit only counts requests in flight; remove this");
    }
    reject(
        "burst",
        method != AllowancesReader.Method.TOKEN_BUCKET,
        "only a token bucket has a burst; write algorithm: token_bucket, or use a queue");
    reject(
        "aligned",
        method != AllowancesReader.Method.FIXED,
        "only a fixed window can be aligned; write algorithm: fixed");
    reject(
        limit.has("burst") ? "burst" : "algorithm",
        bucket && code == RefusalCode.QUOTA_EXCEEDED,
        "a bucket is no quota; write 'rate' in place of 'quota'");
    reject(
        "distinct", bucket, "a bucket cannot count distinct values; use a sliding or fixed window");
    reject(
        "count",
        limit.has("distinct"),
        "distinct values are counted whatever the answer; remove this");
    reject("cost", limit.has("distinct"), "a distinct value always costs 1; remove this");
    reject(
        "penalty",
        limit.has("queue") || method == AllowancesReader.Method.LEAKY_BUCKET,
        "every waiting request would earn the penalty; keep either the queue or the penalty");
    reject(
        "thresholds",
        code != RefusalCode.QUOTA_EXCEEDED || method != AllowancesReader.Method.FIXED,
        "only a quota with a fixed period has thresholds; write it like quota: 1000/month");
  }

  private void reject(String key, boolean conflict, String message) {
    if (conflict && limit.has(key)) {
      limit.node(key).reject(message);
    }
  }
}
