package dev.levee.sidecar.warmup;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtConfig;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.net.Endpoint;
import dev.levee.core.verdict.Gate;
import dev.levee.runtime.Futures;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Metrics;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.observe.EventSink;
import dev.levee.sidecar.observe.Observer;
import dev.levee.sidecar.observe.StoreMetrics;
import dev.levee.sidecar.proxy.PerLoopGate;
import dev.levee.sidecar.proxy.Proxy;
import dev.levee.sidecar.publish.EventCounts;
import dev.levee.sidecar.publish.Publisher;
import dev.levee.sidecar.token.TokenVerifier;
import dev.levee.sidecar.upstream.ServerGroup;
import dev.levee.store.usage.RedisLimits;
import dev.levee.store.usage.StandInRedis;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A second proxy on the sidecar's event loops, between a load generator and the stand-ins. It has
 * its own metrics and a log that goes nowhere.
 *
 * <p>It is built from the same classes as the real one, down to the event sink. The JVM compiles a
 * call for the class that it has seen there, and discards that code when it meets another.
 */
final class Rehearsal implements AutoCloseable {
  private final ShutdownStack parts = new ShutdownStack();
  private final List<RedisLimits> redisClients = new CopyOnWriteArrayList<>();
  private final Metrics metrics = new Metrics("warm-up", "sidecar");
  private final StoreMetrics storeMetrics = new StoreMetrics(metrics.registry());
  private final Vertx vertx;
  private final Config config;
  private final Gate.Dependencies real;
  private final Config sampleConfig;
  private final Observer observer;
  private final EventSink events;
  private final @Nullable Endpoint redis;
  private final LoadGenerator load;

  /**
   * @param real only read from
   * @param tokenAlgorithm null if the config verifies no tokens
   */
  Rehearsal(Vertx vertx, Config config, Gate.Dependencies real, @Nullable String tokenAlgorithm)
      throws IOException, GeneralSecurityException {
    this.vertx = vertx;
    this.config = config;
    this.real = real;
    SampleTokens tokens = tokenAlgorithm == null ? null : SampleTokens.like(tokenAlgorithm);
    load =
        new LoadGenerator(
            new SampleRequests(tokens == null ? List.of() : tokens.tokens()), config.tls());
    observer = new Observer(metrics.registry(), tier -> 1, Logs.discarded());
    observer.follow(config.rules());
    try {
      sampleConfig =
          sampleConfig(parts.start(() -> new LoopbackServer(StandInApp::answer)).address(), tokens);
      redis = config.redis() == null ? null : startRedis();
      events = new EventSink(observer, config.kafka() == null ? null : startPublisher());
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /**
   * Runs a new proxy, gate and store, so that the code for empty tables and first connections is
   * compiled too.
   *
   * @param ownRules whether the config's rules judge, in place of the sample rules
   */
  void playRound(boolean ownRules, BooleanSupplier over) throws IOException {
    MemoryStore memory = new MemoryStore(real.clock(), config.memory().maxSubjects());
    AtomicReference<Gate> gate = new AtomicReference<>(gate(ownRules, memory));
    // A registry warns of gauges that are registered twice.
    ServerGroup servers =
        new ServerGroup(
            vertx, sampleConfig.upstream(), new Metrics("warm-up", "sidecar").registry());
    try (ShutdownStack round = new ShutdownStack()) {
      round.onClose(this::closeRedisClients);
      round.onClose(() -> Futures.join(servers.close()));
      Proxy proxy =
          Futures.join(
              Proxy.start(
                  vertx,
                  new Endpoint(LoopbackServer.HOST, 0),
                  servers,
                  sampleConfig.proxy(),
                  config.tls(),
                  () -> new PerLoopGate(gate, storeForThisLoop(memory), events),
                  observer));
      round.onClose(() -> Futures.join(proxy.close()));
      load.run(proxy.port(), over);
    }
  }

  long answered() {
    return load.answered();
  }

  /** What the rehearsal has counted, in Prometheus's format. */
  String metrics() {
    return metrics.render();
  }

  @Override
  public void close() {
    parts.close();
  }

  /** The config's own rules may refuse every sample, so these make sure that each path is taken. */
  private Config sampleConfig(Endpoint app, @Nullable SampleTokens tokens) {
    return ConfigReader.parse(
        String.format(
            Locale.ROOT,
            """
            service: warm-up
            upstream: http://%s
            proxy: { event_loops: %d }
            clients: { trusted_proxies: [127.0.0.1]%s }
            limits: [20/1m per ip]
            """,
            app,
            config.proxy().loops(Runtime.getRuntime().availableProcessors()),
            tokens == null ? "" : ", jwt: " + tokens.jwtSection()));
  }

  private Gate gate(boolean ownRules, MemoryStore memory) {
    JwtConfig jwt = sampleConfig.rules().clients().jwt();
    return new Gate(
        ownRules ? config : sampleConfig,
        new Gate.Dependencies(
            memory,
            // The config's rules may impose blocks. The sample rules never do.
            ownRules
                ? new DecisionTable(real.clock(), config.memory().maxDecisions())
                : real.decisions(),
            ApiKeyLookup.NONE,
            jwt == null ? JwtVerifier.NONE : new TokenVerifier(vertx, jwt, check -> {}),
            real.hash(),
            events,
            real.clock()));
  }

  private Endpoint startRedis() {
    StandInRedis standIn = new StandInRedis(key -> key.contains(SampleRequests.FLOODING));
    return parts.start(() -> new LoopbackServer(standIn::answer)).address();
  }

  private Publisher startPublisher() {
    KafkaConfig defaults = KafkaConfig.of(LoopbackServer.HOST + ":9092");
    StandInBroker broker = parts.start(() -> new StandInBroker(defaults.eventsTopic()));
    KafkaConfig kafka = defaults.withBootstrap(broker.address().toString());
    EventCounts counts = new EventCounts(metrics.registry());
    Publisher publisher = parts.start(() -> new Publisher(vertx, kafka, counts, Logs.discarded()));
    publisher.start();
    return publisher;
  }

  private LimitStore storeForThisLoop(MemoryStore memory) {
    if (redis == null) {
      return memory;
    }
    RedisLimits client = StandInRedis.connect(vertx, redis, storeMetrics);
    redisClients.add(client);
    return client;
  }

  private void closeRedisClients() {
    redisClients.forEach(client -> Futures.join(client.close()));
    redisClients.clear();
  }
}
