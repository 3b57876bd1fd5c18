package dev.levee.sidecar.observe;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Request;
import dev.levee.core.net.Address;
import dev.levee.core.rule.Rules;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.Verdict;
import dev.levee.runtime.ThrottledLog;
import dev.levee.sidecar.proxy.ProxyObserver;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;

/**
 * Turns what the proxy does into metrics and log lines. No line holds a path, a query or a header,
 * since any of those can carry a secret; the tier and the rule say where a request was refused.
 */
public final class Observer implements ProxyObserver {
  private static final Logger LOG = LoggerFactory.getLogger("dev.levee.sidecar.Traffic");
  private static final int LINES = 10;
  private static final Duration INTERVAL = Duration.ofSeconds(10);

  // One each, so that a flood of refusals cannot hide the app's failures.
  private final ThrottledLog refusals;
  private final ThrottledLog failures;
  private final ThrottledLog rejections;
  private final ThrottledLog blocks;
  private final BusiestClient busiest = new BusiestClient();
  private final LongAdder admitted = new LongAdder();
  private final LongAdder turnedAway = new LongAdder();
  private final TrafficMetrics metrics;

  /** {@code factors} gives the tightening in force on a tier. */
  public Observer(MeterRegistry registry, ToDoubleFunction<String> factors) {
    this(registry, factors, LOG);
  }

  public Observer(MeterRegistry registry, ToDoubleFunction<String> factors, Logger log) {
    refusals = new ThrottledLog(log, LINES, INTERVAL);
    failures = new ThrottledLog(log, LINES, INTERVAL);
    rejections = new ThrottledLog(log, LINES, INTERVAL);
    blocks = new ThrottledLog(log, LINES, INTERVAL);
    metrics = new TrafficMetrics(registry, factors);
    Gauge.builder("levee.busiest.address.ratio", busiest::share)
        .description("The share of recent requests that came from one address")
        .register(registry);
  }

  public void follow(Rules rules) {
    metrics.follow(
        rules.tierNames(),
        Stream.concat(rules.limitNames().stream(), rules.filterNames().stream()).toList());
  }

  /** The verdicts between two ticks. */
  public record Counts(long allowed, long refused) {}

  /** Call once a second. */
  public Counts tick() {
    busiest.tick();
    return new Counts(admitted.sumThenReset(), turnedAway.sumThenReset());
  }

  /** Takes from an event what no verdict shows. */
  public void saw(Event event) {
    if (event.detail() instanceof Event.LimitReached reached
        && reached.cause() == Event.Cause.SHADOW) {
      metrics.shadowed(reached.limit(), event.count());
      LoggingEventBuilder line = refusals.next(Level.INFO);
      if (line != null) {
        line.addKeyValue("client", event.request().client())
            .addKeyValue("tier", event.request().tier())
            .addKeyValue("rule", reached.limit())
            .log(
                reached.code() == RefusalCode.BLOCKED
                    ? "would have blocked"
                    : "would have refused");
      }
    } else if (event.detail() instanceof Event.Challenge challenge) {
      metrics.challenge(challenge, event.count());
    } else if (event.detail() instanceof Event.Blocked blocked) {
      Decision block = blocked.decision();
      blocks
          .at(Level.INFO)
          .addKeyValue("client", block.target())
          .addKeyValue("scenario", block.scenario())
          .addKeyValue("until", Instant.ofEpochMilli(block.untilMillis()))
          .log("blocked");
    }
  }

  @Override
  public void judged(Request request, Verdict verdict, long addedNanos) {
    metrics.judged(verdict, addedNanos);
    (verdict instanceof Verdict.Refused ? turnedAway : admitted).increment();
    if (verdict instanceof Verdict.Refused refused) {
      if (busiest.wants()) {
        busiest.add(refused.client());
      }
      LoggingEventBuilder line = refusals.next(Level.INFO);
      if (line != null) {
        line.addKeyValue("client", refused.client())
            .addKeyValue("status", refused.reply().status())
            .addKeyValue("code", refused.reply().code().label())
            .addKeyValue("tier", refused.tier())
            .addKeyValue("rule", refused.rule())
            .log("refused");
      }
    } else if (verdict.outcome() != Outcome.EXEMPT && busiest.wants()) {
      busiest.add(((Verdict.Admitted) verdict).address().toString());
    }
  }

  @Override
  public void answered(@Nullable String tier, int status, long upstreamNanos) {
    metrics.answered(tier, status, upstreamNanos);
  }

  @Override
  public void failed(@Nullable String tier, RefusalCode code, String cause) {
    metrics.failed(code);
    failures
        .at(Level.WARN)
        .addKeyValue("status", code.status())
        .addKeyValue("code", code.label())
        .addKeyValue("tier", tier)
        .log("a request failed: {}", cause);
  }

  @Override
  public void rejected(Address peer, int status, String reason) {
    metrics.invalid.increment();
    rejections
        .at(Level.INFO)
        .addKeyValue("peer", peer)
        .addKeyValue("status", status)
        .log("an invalid request: {}", reason);
  }

  @Override
  public void connected() {
    metrics.connections.increment();
  }

  @Override
  public void disconnected() {
    metrics.connections.decrement();
  }
}
