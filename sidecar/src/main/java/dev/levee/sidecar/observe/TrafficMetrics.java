package dev.levee.sidecar.observe;

import static java.util.Objects.requireNonNull;

import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.Verdict;
import dev.levee.core.yaml.Keywords;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The metrics that requests move. Every series is made when a config is put in force, so a request
 * only looks one up and adds to it. A tier or rule that a reload removes takes its series along.
 */
final class TrafficMetrics {
  private static final String NO_TIER = "none";
  private static final List<RefusalCode> UPSTREAM_ERRORS =
      List.of(
          RefusalCode.UPSTREAM_UNREACHABLE, RefusalCode.UPSTREAM_TIMEOUT, RefusalCode.OVERLOADED);

  private record TierSeries(
      Map<Outcome, Counter> byOutcome, List<Counter> byStatusClass, Gauge factor) {
    Stream<Meter> all() {
      return Stream.<Meter>concat(
          Stream.concat(byOutcome.values().stream(), byStatusClass.stream()), Stream.of(factor));
    }
  }

  private record RuleSeries(Counter refused, Counter shadow) {
    Stream<Meter> all() {
      return Stream.of(refused, shadow);
    }
  }

  final LongAdder connections = new LongAdder();
  final Counter invalid;
  private final MeterRegistry registry;
  private final ToDoubleFunction<String> factors;
  private final Timer added;
  private final Timer upstream;
  private final Map<RefusalCode, Counter> errors = new EnumMap<>(RefusalCode.class);
  private final Map<String, TierSeries> tiers = new ConcurrentHashMap<>();
  private final Map<String, RuleSeries> rules = new ConcurrentHashMap<>();
  private final Map<Event.ChallengeStep, Counter> ruleChallenges;
  private final Map<Event.ChallengeStep, Counter> blockChallenges;
  private final TierSeries noTier;

  /** {@code factors} gives the tightening in force on a tier. */
  TrafficMetrics(MeterRegistry registry, ToDoubleFunction<String> factors) {
    this.registry = registry;
    this.factors = factors;
    added =
        Histograms.of(
            registry,
            "levee.verdict.duration",
            "The time that Levee adds: from a request's head to its verdict",
            Histograms.QUICK);
    upstream =
        Histograms.of(
            registry,
            "levee.upstream.duration",
            "From the verdict to the start of the app's response",
            Histograms.SLOW);
    invalid =
        counter(
            "levee.invalid.requests",
            "Requests that were malformed, too large or too slow to get a verdict");
    for (RefusalCode code : UPSTREAM_ERRORS) {
      errors.put(
          code,
          counter(
              "levee.upstream.errors",
              "Requests that the app could not be given, or did not answer in full",
              "code",
              code.label()));
    }
    Gauge.builder("levee.connections", connections::sum)
        .description("Open connections from clients")
        .register(registry);
    ruleChallenges = challengeSeries("rule");
    blockChallenges = challengeSeries("block");
    noTier = tierSeries(NO_TIER);
  }

  synchronized void follow(Collection<String> tierNames, Collection<String> ruleNames) {
    keep(
        tiers,
        tierNames.stream().filter(name -> !name.equals(NO_TIER)).toList(),
        this::tierSeries,
        TierSeries::all);
    keep(rules, ruleNames, this::ruleSeries, RuleSeries::all);
  }

  void judged(Verdict verdict, long addedNanos) {
    requireNonNull(tier(verdict.tier()).byOutcome().get(verdict.outcome())).increment();
    added.record(addedNanos, TimeUnit.NANOSECONDS);
    if (verdict instanceof Verdict.Refused refused
        && refused.outcome() != Outcome.BLOCKED
        && refused.rule() != null) {
      RuleSeries rule = rules.get(refused.rule());
      if (rule != null) {
        rule.refused().increment();
      }
    }
  }

  void shadowed(String ruleName, long count) {
    RuleSeries rule = rules.get(ruleName);
    if (rule != null) {
      rule.shadow().increment((double) count);
    }
  }

  void challenge(Event.Challenge challenge, long count) {
    requireNonNull(
            (challenge.block() == null ? ruleChallenges : blockChallenges).get(challenge.step()))
        .increment((double) count);
  }

  void answered(@Nullable String tier, int status, long upstreamNanos) {
    tier(tier).byStatusClass().get(Math.max(1, Math.min(5, status / 100)) - 1).increment();
    upstream.record(upstreamNanos, TimeUnit.NANOSECONDS);
  }

  void failed(RefusalCode code) {
    Counter counter = errors.get(code);
    if (counter != null) {
      counter.increment();
    }
  }

  private TierSeries tier(@Nullable String name) {
    return name == null ? noTier : tiers.getOrDefault(name, noTier);
  }

  private <S> void keep(
      Map<String, S> series,
      Collection<String> names,
      Function<String, S> maker,
      Function<S, Stream<Meter>> meters) {
    Set<String> gone = new HashSet<>(series.keySet());
    for (String name : names) {
      gone.remove(name);
      series.computeIfAbsent(name, maker);
    }
    gone.stream().map(series::remove).flatMap(meters).forEach(registry::remove);
  }

  private TierSeries tierSeries(String tier) {
    Map<Outcome, Counter> byOutcome = new EnumMap<>(Outcome.class);
    for (Outcome outcome : Outcome.values()) {
      byOutcome.put(
          outcome,
          counter(
              "levee.requests",
              "Requests by their verdict",
              "tier",
              tier,
              "outcome",
              outcome.label()));
    }
    return new TierSeries(
        byOutcome,
        Stream.of("1xx", "2xx", "3xx", "4xx", "5xx")
            .map(
                status ->
                    counter(
                        "levee.upstream.responses",
                        "The app's responses",
                        "tier",
                        tier,
                        "status",
                        status))
            .toList(),
        Gauge.builder("levee.tightening.factor", () -> factors.applyAsDouble(tier))
            .description("What a tier's rates are multiplied by; 1 unless it is tightened")
            .tag("tier", tier)
            .register(registry));
  }

  private Map<Event.ChallengeStep, Counter> challengeSeries(String cause) {
    Map<Event.ChallengeStep, Counter> series = new EnumMap<>(Event.ChallengeStep.class);
    for (Event.ChallengeStep step : Event.ChallengeStep.values()) {
      series.put(
          step,
          counter(
              "levee.challenges",
              "Requests that were asked for a pass, and solutions that passed or failed",
              "cause",
              cause,
              "result",
              Keywords.normalize(step.name())));
    }
    return series;
  }

  private RuleSeries ruleSeries(String rule) {
    String description = "Requests that a limit or filter refused, or in shadow mode would have";
    return new RuleSeries(
        counter("levee.refusals", description, "rule", rule, "mode", "enforce"),
        counter("levee.refusals", description, "rule", rule, "mode", "shadow"));
  }

  private Counter counter(String name, String description, String... tags) {
    return Counter.builder(name).description(description).tags(tags).register(registry);
  }
}
