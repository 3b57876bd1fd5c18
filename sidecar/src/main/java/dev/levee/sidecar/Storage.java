package dev.levee.sidecar;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.decision.Decisions;
import dev.levee.core.event.Event;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.verdict.Gate;
import dev.levee.runtime.Futures;
import dev.levee.sidecar.observe.Observer;
import dev.levee.sidecar.observe.StoreMetrics;
import dev.levee.store.SharedStore;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;
import java.time.InstantSource;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Where usage, decisions and keys are kept: in Redis if the config names one, else in memory. */
final class Storage implements AutoCloseable {
  private final InstantSource clock = InstantSource.system();
  private final @Nullable SharedStore shared;
  private final MemoryStore local;
  private final Decisions decisions;
  private final KeyedHash hash;

  Storage(Vertx vertx, Config config, MeterRegistry registry) {
    StoreMetrics metrics = new StoreMetrics(registry);
    String secret = config.rules().clients().hashSecret();
    hash = new KeyedHash(secret != null ? secret : KeyedHash.randomSecret());
    if (config.redis() == null) {
      DecisionTable table = new DecisionTable(clock, config.memory().maxDecisions());
      shared = null;
      local = new MemoryStore(clock, config.memory().maxSubjects());
      decisions = table;
      metrics.follow(local, table);
      if (secret == null && !config.rules().challengeRuleNames().isEmpty()) {
        LoggerFactory.getLogger(Storage.class)
            .warn(
                "passes will hold only on this pod and until it restarts; set clients.hash_secret, or add Redis");
      }
    } else {
      shared = SharedStore.open(vertx, config.redis(), config.service(), config.memory(), metrics);
      if (secret == null) {
        shared.shareSecret(hash);
      }
      local = shared.local();
      decisions = shared.decisions();
      metrics.follow(local, shared.decisions().table());
    }
  }

  /** For a gate that each loop then takes with {@link #forThisLoop its own store}. */
  Gate.Dependencies parts(JwtVerifier tokens, Consumer<Event> events) {
    return new Gate.Dependencies(
        local,
        decisions,
        shared == null ? ApiKeyLookup.NONE : shared.keys(),
        tokens,
        hash,
        events,
        clock);
  }

  /** Null without Redis. */
  @Nullable SharedStore shared() {
    return shared;
  }

  LimitStore forThisLoop() {
    return shared == null ? local : shared.limits();
  }

  /** Waits until each connection so far has been tried, unless Redis is known to be unreachable. */
  void settle() {
    if (shared != null && !shared.degraded()) {
      Futures.join(shared.settled());
    }
  }

  boolean connected() {
    return shared == null || !shared.degraded();
  }

  double factor(String tier) {
    return decisions.factor(tier, clock.millis());
  }

  /** Feeds the console's live chart. */
  void addTraffic(Observer.Counts counts, long shed, long shedInShadow) {
    if (shared != null) {
      // The gate had allowed those that were shed.
      shared.traffic().add(Math.max(0, counts.allowed() - shed), counts.refused() + shed);
      shared.overload().add(shedInShadow, shed);
    }
  }

  @Override
  public void close() {
    if (shared != null) {
      Futures.join(shared.close());
    }
  }
}
