package dev.levee.sidecar.upstream;

import dev.levee.core.config.UpstreamConfig;
import dev.levee.core.overload.LoadShedder;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks after one server: runs its checks, publishes its metrics, and logs when its state changes.
 */
final class ServerWatch {
  private static final Logger LOG = LoggerFactory.getLogger(ServerWatch.class);

  private final UpstreamServer server;
  private final MeterRegistry registry;
  private final List<Meter> meters = new ArrayList<>();
  private volatile boolean checking;
  private volatile String checkFailure = "";
  private long nextCheckMillis = Long.MIN_VALUE;
  private boolean healthy = true;
  private boolean overloaded;

  ServerWatch(UpstreamServer server, MeterRegistry registry) {
    this.server = server;
    this.registry = registry;
    counter("requests", "Requests that a server answered or failed", server.requests);
    counter(
        "failures", "Those that it could not be given, broke off or answered 5xx", server.failures);
    gauge("active", "Requests that a server has, or that wait for it", UpstreamServer::active);
    gauge(
        "healthy",
        "0 while a server fails checks or requests",
        s -> s.health().isHealthy() ? 1 : 0);
    shedderGauge(
        "concurrency.limit", "The requests that a server is given at once", LoadShedder::limit);
    shedderGauge("waiting", "Requests that wait for a server's capacity", LoadShedder::waiting);
    shedderGauge("overloaded", "1 while a server is overloaded", s -> s.isOverloaded() ? 1 : 0);
  }

  UpstreamServer server() {
    return server;
  }

  /** Starts a check if one is due. A server has one at a time. */
  void check(HealthChecker checker, UpstreamConfig.Health health, long nowMillis) {
    if (checking || nowMillis < nextCheckMillis) {
      return;
    }
    checking = true;
    nextCheckMillis = nowMillis + health.everyMillis();
    checker
        .check(server, health)
        .onComplete(
            result -> {
              checkFailure = result.failed() ? String.valueOf(result.cause().getMessage()) : "";
              server
                  .health()
                  .onCheck(result.succeeded(), TimeUnit.NANOSECONDS.toMillis(System.nanoTime()));
              checking = false;
            });
  }

  /** The config has changed, so the next check is due at once. */
  void resetChecks() {
    nextCheckMillis = Long.MIN_VALUE;
  }

  /**
   * @param anyAvailable whether waiting requests have a server to go to, if this one is out
   */
  void tick(boolean anyAvailable, long nowNanos) {
    LoadShedder shedder = server.shedder();
    if (healthy != server.health().isHealthy()) {
      healthy = !healthy;
      logHealth();
      if (healthy && shedder != null) {
        shedder.restart();
      }
    }
    if (shedder == null) {
      overloaded = false;
      return;
    }
    if (anyAvailable && !server.health().isAvailable(TimeUnit.NANOSECONDS.toMillis(nowNanos))) {
      shedder.evict();
    }
    shedder.tick(nowNanos);
    if (overloaded != shedder.isOverloaded()) {
      overloaded = !overloaded;
      if (overloaded) {
        LOG.warn(
            "the server {} is overloaded; {}",
            server.name(),
            shedder.isShadow()
                ? "in shadow mode nothing is shed"
                : "requests that do not fit get 503");
      } else {
        LOG.info("the server {} is no longer overloaded", server.name());
      }
    }
  }

  private void logHealth() {
    String failure = checkFailure;
    if (healthy) {
      LOG.info("the server {} is healthy again", server.name());
    } else {
      LOG.warn(
          "the server {} is unhealthy: {}",
          server.name(),
          failure.isEmpty() ? "requests to it fail" : "its health check fails (" + failure + ")");
    }
  }

  void close() {
    server.retire();
    meters.forEach(registry::remove);
  }

  private void counter(String name, String description, LongAdder count) {
    meters.add(
        FunctionCounter.builder("levee.server." + name, count, LongAdder::sum)
            .description(description)
            .tag("server", server.name())
            .register(registry));
  }

  private void gauge(String name, String description, ToDoubleFunction<UpstreamServer> value) {
    meters.add(
        Gauge.builder("levee.server." + name, server, value)
            .description(description)
            .tag("server", server.name())
            .register(registry));
  }

  private void shedderGauge(String name, String description, ToDoubleFunction<LoadShedder> value) {
    gauge(
        name,
        description + "; 0 with overload off",
        measured -> {
          LoadShedder shedder = measured.shedder();
          return shedder == null ? 0 : value.applyAsDouble(shedder);
        });
  }
}
