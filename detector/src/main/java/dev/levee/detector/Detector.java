package dev.levee.detector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.net.Endpoint;
import dev.levee.core.yaml.Keywords;
import dev.levee.detector.api.Api;
import dev.levee.detector.api.ConsoleFiles;
import dev.levee.detector.api.MostRefusedClients;
import dev.levee.detector.enforce.Enforcer;
import dev.levee.detector.enforce.ManualDecisions;
import dev.levee.detector.journal.HashSecret;
import dev.levee.detector.journal.KeyJournal;
import dev.levee.runtime.AddressFeeds;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.ConfigWatch;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Futures;
import dev.levee.runtime.GeoFiles;
import dev.levee.runtime.Listeners;
import dev.levee.runtime.Metrics;
import dev.levee.runtime.Probes;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.VertxSetup;
import dev.levee.store.SharedStore;
import dev.levee.store.pod.HeartbeatRequest;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import java.net.URLEncoder;
import java.time.InstantSource;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running detector, with event loops of its own. It starts whether or not Redis and Kafka are
 * there. Instances share the scenarios and the webhook; each enforces, and serves the API, in full.
 */
public final class Detector implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Detector.class);

  /** One for Redis and one for the API, so that a busy console delays no block. */
  private static final int EVENT_LOOPS = 2;

  private static final Map<String, Function<Config, @Nullable Object>> NEED_RESTART =
      Map.of(
          "service", Config::service,
          "detector.listen", config -> config.detector().listen(),
          "detector.max_tallies", config -> config.detector().maxTallies(),
          "redis", Config::redis,
          "memory", Config::memory,
          "kafka", Config::kafka,
          "clients.hash_secret", config -> config.rules().clients().hashSecret());

  private final ShutdownStack parts;
  private final AddressFeeds lists;
  private final GeoFiles places;
  private final DecisionMetrics decisionMetrics;
  private final @Nullable Pipeline pipeline;
  private final HashSecret secret;
  private final @Nullable KeyJournal journal;
  private final Endpoint address;
  private volatile Config config;
  private volatile boolean started;
  private volatile boolean closed;

  private Detector(
      ShutdownStack parts,
      Config first,
      RedisConfig redis,
      @Nullable ConfigFile file,
      @Nullable String keptSecret) {
    this.parts = parts;
    config = first;
    InstantSource clock = InstantSource.system();
    Vertx vertx = VertxSetup.start(EVENT_LOOPS, first.proxy().transport());
    parts.onClose(() -> Futures.join(vertx.close()));
    Metrics metrics = new Metrics(first.service(), "detector");
    MeterRegistry registry = metrics.registry();
    decisionMetrics = new DecisionMetrics(registry, clock);

    // Bound before anything connects, so that a port in use disturbs no other instance.
    Router router = Router.router(vertx);
    Probes.mount(router, metrics, this::ready);
    Api.refuseUntil(router, () -> started);
    address = listen(vertx, router, first.detector().listen());

    SharedStore store =
        SharedStore.open(vertx, redis, first.service(), first.memory(), decisionMetrics);
    parts.onClose(() -> Futures.join(store.close()));
    LimitStore usage = store.limits();
    secret = new HashSecret(first.rules().clients(), keptSecret, store.secret(), registry, clock);
    decisionMetrics.follow(store.decisions().table(), first.rules().tierNames());

    lists = parts.start(() -> new AddressFeeds(vertx, metrics));
    places = parts.start(() -> new GeoFiles(vertx, metrics));
    places.follow(first.rules().clients().geo(), false);
    Futures.join(lists.follow(first.rules().addressLists()));
    Futures.join(store.settled());

    Enforcer enforcer = parts.start(() -> new Enforcer(first, store.decisions(), registry, clock));
    MostRefusedClients refusals = new MostRefusedClients(clock);
    KafkaConfig kafka = first.kafka();
    pipeline =
        kafka == null
            ? null
            : parts.start(
                () ->
                    new Pipeline(first, kafka, enforcer, refusals, store.pods(), registry, clock));
    journal =
        kafka == null
            ? null
            : parts.start(
                () -> new KeyJournal(kafka, first.service(), store.keys(), secret, registry));
    parts.start(
        () ->
            new DetectorHeartbeat(
                vertx,
                store.pods(),
                registry,
                address.port(),
                () -> config.digest(),
                this::heartbeatRequest));
    ManualDecisions manual =
        new ManualDecisions(
            first.service(), store.decisions(), enforcer, this::record, registry, clock);
    Api.mount(
        router,
        new Api.Dependencies(
            () -> config,
            store,
            usage,
            secret.hash(),
            this::recordKeys,
            manual,
            enforcer.history(),
            refusals,
            this::ready,
            this::kafkaReachable,
            this::status,
            clock),
        registry);
    ConsoleFiles.mount(router);
    parts.start(() -> ConfigWatch.start(vertx, file, first, metrics, NEED_RESTART, this::reload));
    started = true;
    LOG.atInfo()
        .addKeyValue("service", first.service())
        .addKeyValue("listen", address)
        .addKeyValue("mode", Keywords.normalize(first.detector().mode().name()))
        .addKeyValue("api", first.detector().apiTokens().isEmpty() ? "closed" : "token")
        .addKeyValue("digest", first.digest())
        .log("listening");
  }

  /** Returns when its port listens, or fails with a {@link Failure}. */
  public static Detector start(Config config) {
    return start(config, null);
  }

  /** The same, following a file's changes. With no Kafka in the config it only serves the API. */
  public static Detector start(Config config, @Nullable ConfigFile file) {
    return start(config, file, null);
  }

  /**
   * The same, for a caller that keeps the hash secret from run to run.
   *
   * @param keptSecret is put into Redis, unless the config gives a secret
   */
  public static Detector start(
      Config config, @Nullable ConfigFile file, @Nullable String keptSecret) {
    RedisConfig redis = config.redis();
    if (redis == null) {
      throw Failure.usage(
          "the detector needs the sidecars' Redis; add 'redis: redis://HOST:6379' to the config, or give --redis");
    }
    ShutdownStack parts = new ShutdownStack();
    try {
      return new Detector(parts, config, redis, file, keptSecret);
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /**
   * Changes a config's {@code detector.listen} and {@code detector.token}. Null leaves one as it
   * is.
   */
  public static UnaryOperator<Config> at(@Nullable Endpoint listen, @Nullable String token) {
    return file ->
        new Config(
            file.service(),
            file.listen(),
            file.adminListen(),
            file.upstream(),
            file.proxy(),
            file.tls(),
            file.redis(),
            file.memory(),
            file.kafka(),
            file.log(),
            file.detector()
                .at(
                    requireNonNullElse(listen, file.detector().listen()),
                    token != null ? token : file.detector().token()),
            file.rules(),
            file.digest());
  }

  /** The port of the API, the console and the probes, as it was bound. */
  public Endpoint address() {
    return address;
  }

  /** Opens the console from this machine. The token is in the fragment, which no server logs. */
  public String consoleLink() {
    String token = config.detector().token();
    return localUrl(address)
        + "/"
        + (token == null ? "" : "#token=" + URLEncoder.encode(token, UTF_8));
  }

  /** The URL by which this machine reaches a detector that listens there. */
  public static String localUrl(Endpoint listen) {
    boolean everywhere = listen.host().equals("0.0.0.0") || listen.host().equals("::");
    return "http://" + (everywhere ? new Endpoint("127.0.0.1", listen.port()) : listen);
  }

  /**
   * Whether it serves the API and, with Kafka, finds attacks and has read those of the past. This
   * is what {@code /readyz} says.
   */
  public boolean ready() {
    return started && !closed && (pipeline == null || pipeline.ready());
  }

  /** What it is doing or waiting for, in a few words. */
  public String status() {
    return pipeline == null ? "serving the API only, with no Kafka" : pipeline.status();
  }

  /** Fails readiness, and hands its share of the work to the other instances. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      parts.close();
      LOG.info("stopped");
    }
  }

  private boolean kafkaReachable() {
    return pipeline != null && pipeline.kafkaReachable();
  }

  private HeartbeatRequest heartbeatRequest() {
    return pipeline == null ? HeartbeatRequest.NONE : pipeline.heartbeatRequest();
  }

  private Future<Boolean> record(AttackRecord record) {
    return pipeline == null ? Future.succeededFuture(false) : pipeline.record(record);
  }

  private Future<Void> recordKeys() {
    return journal == null ? Future.succeededFuture() : journal.flush();
  }

  private void reload(Config next) {
    secret.follow(next.rules().clients());
    Futures.join(lists.follow(next.rules().addressLists()));
    places.follow(next.rules().clients().geo(), false);
    decisionMetrics.expect(next.rules().tierNames());
    if (pipeline != null) {
      pipeline.reload(next);
    }
    config = next;
  }

  private static Endpoint listen(Vertx vertx, Router router, Endpoint listen) {
    return Futures.join(
        Listeners.listen(
            vertx.createHttpServer(Listeners.forAdmin()).requestHandler(router),
            listen,
            "detector.listen"));
  }
}
