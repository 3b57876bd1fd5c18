package dev.levee.sidecar;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.JwtVerifier;
import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.core.verdict.Gate;
import dev.levee.runtime.AddressFeeds;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.ConfigWatch;
import dev.levee.runtime.Futures;
import dev.levee.runtime.GeoFiles;
import dev.levee.runtime.Listeners;
import dev.levee.runtime.Metrics;
import dev.levee.runtime.Probes;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.VertxSetup;
import dev.levee.sidecar.heartbeat.SidecarHeartbeat;
import dev.levee.sidecar.observe.EventSink;
import dev.levee.sidecar.observe.Observer;
import dev.levee.sidecar.observe.SetupWarnings;
import dev.levee.sidecar.proxy.PerLoopGate;
import dev.levee.sidecar.publish.EventCounts;
import dev.levee.sidecar.publish.Publisher;
import dev.levee.sidecar.token.CurrentTokens;
import dev.levee.sidecar.warmup.RequestPathWarmUp;
import dev.levee.store.SharedStore;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running sidecar, with event loops of its own. Readiness depends on neither Redis nor Kafka: the
 * start gives Redis three seconds at most, and Kafka none.
 *
 * <p>Parts stop in the reverse of their order here, so the traffic port drains while the stores and
 * the publisher still work, and the admin port answers until the end.
 */
public final class Sidecar implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Sidecar.class);
  private static final Map<String, Function<Config, @Nullable Object>> NEED_RESTART =
      Map.of(
          "service", Config::service,
          "listen", Config::listen,
          "admin_listen", Config::adminListen,
          "proxy", Config::proxy,
          "tls", config -> config.tls() != null,
          "redis", Config::redis,
          "memory", Config::memory,
          "kafka", Config::kafka,
          "clients.hash_secret", config -> config.rules().clients().hashSecret());

  /** Where traffic does not wait for readiness, the warm-up would only take its processor. */
  private static final int REQUESTS_THAT_END_WARM_UP = 200;

  /** How long readiness waits for a warm-up that overruns, as one on a starved machine does. */
  private static final long WARM_UP_GRACE_MILLIS = 2000;

  private final ShutdownStack parts;
  private final Endpoint admin;
  private final Storage storage;
  private final Observer observer;
  private final @Nullable Publisher publisher;
  private final AddressFeeds lists;
  private final GeoFiles places;
  private final CurrentTokens tokens;
  private final TrafficPort traffic;
  private final EventSink events;
  private final AtomicReference<Gate> gate = new AtomicReference<>();
  private final AtomicLong requests = new AtomicLong();
  private final AtomicBoolean ready = new AtomicBoolean();
  private final @Nullable Thread warming;
  private volatile boolean closing;
  private volatile String digest;

  private Sidecar(ShutdownStack parts, Config config, @Nullable ConfigFile file, boolean warmUp) {
    this.parts = parts;
    digest = config.digest();
    CompletableFuture<Metrics> loading =
        CompletableFuture.supplyAsync(() -> new Metrics(config.service(), "sidecar"));
    Vertx vertx =
        VertxSetup.start(
            config.proxy().loops(Runtime.getRuntime().availableProcessors()),
            config.proxy().transport());
    parts.onClose(() -> Futures.join(vertx.close()));
    Metrics metrics = loading.join();
    MeterRegistry registry = metrics.registry();

    storage = parts.start(() -> new Storage(vertx, config, registry));
    observer = new Observer(registry, storage::factor);
    EventCounts counts = new EventCounts(registry);
    KafkaConfig kafka = config.kafka();
    publisher = kafka == null ? null : parts.start(() -> new Publisher(vertx, kafka, counts));
    lists = parts.start(() -> new AddressFeeds(vertx, metrics));
    places = parts.start(() -> new GeoFiles(vertx, metrics));
    tokens = parts.start(() -> new CurrentTokens(vertx, registry));
    events = new EventSink(observer, publisher);
    gate.set(gate(config));
    SetupWarnings warnings = new SetupWarnings(registry, () -> requireNonNull(gate.get()));

    Router router = Router.router(vertx);
    Probes.mount(router, metrics, () -> ready.get() && !closing);
    admin =
        Futures.join(
            Listeners.listen(
                vertx.createHttpServer(Listeners.forAdmin()).requestHandler(router),
                config.adminListen(),
                "admin_listen"));
    // Once so that the first request meets the blocks in force, and once for the loops' own
    // connections.
    storage.settle();
    traffic =
        parts.start(
            () ->
                new TrafficPort(
                    vertx,
                    config,
                    registry,
                    () -> new PerLoopGate(gate, storage.forThisLoop(), events),
                    observer));
    storage.settle();
    SidecarHeartbeat.export(registry, startHeartbeat(vertx, registry, config.service()));
    parts.start(() -> ConfigWatch.start(vertx, file, config, metrics, NEED_RESTART, this::reload));
    vertx.setPeriodic(1000, second -> countTraffic());
    vertx.setPeriodic(1000, second -> warnings.tick(System.currentTimeMillis()));
    if (warmUp && config.proxy().warmUpMillis() > 0) {
      startPublisher();
      warming = new Thread(() -> warmUp(vertx, config), "levee-warm-up");
      warming.start();
      parts.onClose(this::awaitWarmUp);
      vertx.setTimer(
          config.proxy().warmUpMillis() + WARM_UP_GRACE_MILLIS, late -> becomeReady(config));
    } else {
      warming = null;
      becomeReady(config);
      startPublisher();
    }
  }

  private void warmUp(Vertx vertx, Config config) {
    LOG.info("warming up for {} ms; requests are served meanwhile", config.proxy().warmUpMillis());
    try {
      RequestPathWarmUp.run(
          vertx,
          config,
          storage.parts(JwtVerifier.NONE, events),
          tokens.algorithm(),
          () -> closing || requests.get() >= REQUESTS_THAT_END_WARM_UP);
    } finally {
      becomeReady(config);
    }
  }

  void awaitWarmUp() throws InterruptedException {
    if (warming != null) {
      warming.join();
    }
  }

  private void becomeReady(Config config) {
    if (closing || ready.getAndSet(true)) {
      return;
    }
    LOG.atInfo()
        .addKeyValue("service", config.service())
        .addKeyValue("listen", traffic.address())
        .addKeyValue("admin", admin)
        .addKeyValue("upstream", config.upstream())
        .addKeyValue("transport", VertxSetup.transportName(config.proxy().transport()))
        .addKeyValue("digest", config.digest())
        .log("ready");
  }

  private void countTraffic() {
    Observer.Counts counts = observer.tick();
    requests.addAndGet(counts.allowed() + counts.refused());
    storage.addTraffic(
        counts, traffic.servers().shed().take(), traffic.servers().shedInShadow().take());
  }

  private void startPublisher() {
    if (publisher != null) {
      publisher.start();
    }
  }

  /** Returns when it is ready, or fails with a {@link Failure}. */
  public static Sidecar start(Config config) {
    return start(config, null);
  }

  /** The same, following changes to the file that the config came from. */
  public static Sidecar start(Config config, @Nullable ConfigFile file) {
    return start(config, file, false);
  }

  /** Returns when it serves. It becomes ready once it has warmed up, in the background. */
  public static Sidecar startAndWarmUp(Config config, @Nullable ConfigFile file) {
    return start(config, file, true);
  }

  private static Sidecar start(Config config, @Nullable ConfigFile file, boolean warmUp) {
    TrafficPort.checkUpstream(config);
    ShutdownStack parts = new ShutdownStack();
    try {
      return new Sidecar(parts, config, file, warmUp);
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /** Fails with a {@link Failure} if a sidecar could not forward to the config's app. */
  public static void checkUpstream(Config config) {
    TrafficPort.checkUpstream(config);
  }

  /** The traffic port, as it was bound. */
  public Endpoint address() {
    return traffic.address();
  }

  public Endpoint adminAddress() {
    return admin;
  }

  /** Whether it has reached Redis and Kafka, as far as its config names them. */
  public boolean connected() {
    return storage.connected() && (publisher == null || publisher.connected());
  }

  /** Fails readiness, lets requests finish, sends the last events, and returns. */
  @Override
  public synchronized void close() {
    if (!closing) {
      closing = true;
      LOG.info("draining");
      parts.close();
      LOG.info("stopped");
    }
  }

  private @Nullable SidecarHeartbeat startHeartbeat(
      Vertx vertx, MeterRegistry registry, String service) {
    SharedStore store = storage.shared();
    int port = traffic.address().port();
    return store == null
        ? null
        : parts.start(
            () ->
                new SidecarHeartbeat(
                    vertx, store, publisher, registry, service, port, () -> digest));
  }

  private void reload(Config next) {
    TrafficPort.checkUpstream(next);
    gate.set(gate(next));
    traffic.follow(next);
    digest = next.digest();
  }

  /**
   * Waits briefly for keys and lists: without them, users are anonymous and proxies are clients.
   */
  private Gate gate(Config config) {
    places.follow(config.rules().clients().geo(), true);
    Future<JwtVerifier> verifier = tokens.follow(config.rules().clients().jwt());
    Futures.join(lists.follow(config.rules().addressLists()));
    observer.follow(config.rules());
    if (publisher != null) {
      publisher.follow(config.detector().scenarios());
    }
    return new Gate(config, storage.parts(Futures.join(verifier), events));
  }
}
