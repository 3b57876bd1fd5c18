package dev.levee.core.rule;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.respond.HeaderTemplate;
import dev.levee.core.respond.LimitPolicy;
import dev.levee.core.units.Rate;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads how much a limit allows, and by which algorithm. */
final class AllowancesReader {
  private static final String DEFAULT = "default";
  private static final Map<String, Algorithm.Period> CALENDAR =
      Map.of(
          "day",
          Algorithm.Period.DAY,
          "week",
          Algorithm.Period.WEEK,
          "month",
          Algorithm.Period.MONTH,
          "year",
          Algorithm.Period.YEAR);

  /** The values of {@code algorithm}. */
  enum Method {
    SLIDING,
    FIXED,
    TOKEN_BUCKET,
    LEAKY_BUCKET
  }

  private final Section limit;
  private final RefusalCode code;
  private final Method method;
  private final String identity;
  private final LimitPolicy terms;

  /**
   * @param identity what tells this limit's usage from all other usage of the same algorithm
   */
  AllowancesReader(Section limit, RefusalCode code, String identity, String name) {
    this.limit = limit;
    this.code = code;
    this.method = method(limit, code);
    this.identity = identity;
    LimitPolicy.Unit unit =
        code == RefusalCode.CONCURRENCY_EXCEEDED
            ? LimitPolicy.Unit.IN_FLIGHT
            : limit.has("distinct") ? LimitPolicy.Unit.DISTINCT : LimitPolicy.Unit.REQUESTS;
    this.terms =
        new LimitPolicy(name, 0, 0, unit, limit.get("headers", HeaderTemplate::read, List.of()));
  }

  static Method method(Section limit, RefusalCode code) {
    boolean fixed = code == RefusalCode.QUOTA_EXCEEDED || limit.has("aligned");
    Method implied =
        limit.has("burst") ? Method.TOKEN_BUCKET : fixed ? Method.FIXED : Method.SLIDING;
    return limit.get("algorithm", value -> value.choice(Method.class), implied);
  }

  /** Reads one amount, or a map of them. */
  AllowancesByPlan read(Node amounts) {
    AllowancesByPlan.By by =
        limit.get("by", value -> value.choice(AllowancesByPlan.By.class), AllowancesByPlan.By.PLAN);
    if (!amounts.isMap()) {
      return only(amounts, amounts.text());
    }
    Map<String, Optional<Allowance>> named = new LinkedHashMap<>();
    amounts
        .entries()
        .forEach(
            (written, value) -> {
              String plan = written.strip().toLowerCase(Locale.ROOT);
              named.put(
                  plan, Optional.ofNullable(value.attempt(one -> grant(one, one.text(), plan))));
            });
    Optional<Allowance> fallback = named.remove(DEFAULT);
    if (fallback == null) {
      throw amounts.mistake(
          "'default' is missing; add the amount for all other clients, which may be 0 or unlimited");
    }
    return new AllowancesByPlan(fallback.orElse(null), named, by);
  }

  AllowancesByPlan only(Node where, String amount) {
    return new AllowancesByPlan(grant(where, amount, DEFAULT), Map.of(), AllowancesByPlan.By.PLAN);
  }

  private @Nullable Allowance grant(Node where, String text, String plan) {
    if (text.equalsIgnoreCase("unlimited")) {
      return null;
    }
    boolean concurrent = code == RefusalCode.CONCURRENCY_EXCEEDED;
    Rate rate =
        concurrent ? new Rate(where.parse(Units::count), "") : where.check(() -> Rate.parse(text));
    if (rate.amount() > Units.MAX_AMOUNT) {
      throw where.mistake(
          rate.amount()
              + " is more than can be counted; give at most "
              + Units.MAX_AMOUNT
              + ", or unlimited");
    }
    Algorithm.Period period =
        code == RefusalCode.QUOTA_EXCEEDED ? CALENDAR.get(rate.period()) : null;
    long windowMillis =
        concurrent
            ? 0
            : period == Algorithm.Period.MONTH
                ? 30 * Units.DAY
                : period == Algorithm.Period.YEAR
                    ? 365 * Units.DAY
                    : where.check(() -> rate.millis());
    Algorithm window =
        concurrent
            ? new Algorithm.Concurrent()
            : period != null ? calendar(period) : timed(windowMillis);
    Algorithm algorithm = limit.has("distinct") ? new Algorithm.Distinct(window) : window;
    CounterSpec counter =
        new CounterSpec(
            Names.digest(identity + "\n" + signature(window)),
            algorithm,
            limit.get("penalty", Node::millis, 0L),
            Mode.isShadow(limit),
            code == RefusalCode.QUOTA_EXCEEDED);
    long capacity =
        rate.amount() == 0
            ? 0
            : limit.get("burst", burst -> burst(burst, plan, rate.amount()), rate.amount());
    return Allowance.of(
        counter, rate.amount(), capacity, windowMillis, method == Method.LEAKY_BUCKET, terms);
  }

  private static long burst(Node node, String plan, long amount) {
    if (!node.isMap()) {
      return node.number(1, Units.MAX_AMOUNT);
    }
    Map<String, Long> bursts = new HashMap<>();
    node.entries()
        .forEach(
            (name, value) ->
                bursts.put(name.toLowerCase(Locale.ROOT), value.number(1, Units.MAX_AMOUNT)));
    return bursts.getOrDefault(plan, bursts.getOrDefault(DEFAULT, amount));
  }

  private Algorithm timed(long windowMillis) {
    for (String key : List.of("timezone", "reset_day")) {
      if (limit.has(key)) {
        limit
            .node(key)
            .reject(
                "only a calendar quota has this; write it like quota: 1000/month, or remove it");
      }
    }
    return switch (method) {
      case SLIDING -> new Algorithm.Sliding(windowMillis);
      case FIXED -> new Algorithm.Fixed(windowMillis, limit.get("aligned", Node::flag, false));
      case TOKEN_BUCKET, LEAKY_BUCKET -> new Algorithm.TokenBucket(windowMillis);
    };
  }

  private Algorithm calendar(Algorithm.Period period) {
    if (method != Method.FIXED) {
      limit
          .node("algorithm")
          .reject(
              "a calendar quota has no algorithm; remove it, or give the period as 24h, 7d or 30d");
    }
    ZoneId zone = limit.get("timezone", AllowancesReader::zone, ZoneOffset.UTC);
    return new Algorithm.Calendar(
        period, zone, limit.get("reset_day", day -> resetDay(day, period), 1));
  }

  private static int resetDay(Node node, Algorithm.Period period) {
    return switch (period) {
      case DAY ->
          throw node.mistake(
              "a daily quota resets every midnight; remove this, or use a week or a month");
      case WEEK ->
          node.text().matches("[0-9]+")
              ? node.integer(1, 7)
              : node.choice(DayOfWeek.class).getValue();
      case MONTH -> node.integer(1, 31);
      case YEAR -> dayOfYear(node);
    };
  }

  /** The month is written as a word, because 04-01 could be April or January. */
  private static int dayOfYear(Node node) {
    String text = node.text().toUpperCase(Locale.ROOT);
    String name = text.replaceFirst("^[0-9]{1,2}\\s+|\\s+[0-9]{1,2}$", "");
    String digits = text.replace(name, "").strip();
    int day = digits.matches("[0-9]{1,2}") ? Integer.parseInt(digits) : 1;
    for (Month month : Month.values()) {
      if (name.length() >= 3
          && month.name().startsWith(name)
          && day >= 1
          && day <= month.minLength()) {
        return LocalDate.of(Algorithm.Calendar.COMMON_YEAR, month, day).getDayOfYear();
      }
    }
    throw node.mistake("'" + node.text() + "' is not a day of every year; write it like April 1");
  }

  private static ZoneId zone(Node node) {
    String written = node.text();
    try {
      return ZoneId.of(
              ZoneId.getAvailableZoneIds().stream()
                  .filter(written::equalsIgnoreCase)
                  .findFirst()
                  .orElse(written))
          .normalized();
    } catch (DateTimeException e) {
      throw node.mistake(
          "unknown time zone '" + written + "'; write it like Europe/Berlin, UTC or \"+05:30\"");
    }
  }

  /** Part of the names in Redis: a change here would reset everyone's usage on an upgrade. */
  private static String signature(Algorithm algorithm) {
    if (algorithm instanceof Algorithm.Sliding sliding) {
      return "sliding " + sliding.windowMillis();
    } else if (algorithm instanceof Algorithm.Fixed fixed) {
      return (fixed.aligned() ? "aligned " : "fixed ") + fixed.windowMillis();
    } else if (algorithm instanceof Algorithm.TokenBucket bucket) {
      return "bucket " + bucket.periodMillis();
    } else if (algorithm instanceof Algorithm.Calendar calendar) {
      return calendar.period().name() + " " + calendar.zone().getId() + " " + calendar.resetDay();
    }
    return "concurrent";
  }
}
