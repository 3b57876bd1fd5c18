package dev.levee.cli.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.cli.operate.DiscoveryFile;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.detector.Detector;
import dev.levee.embedded.EmbeddedFailure;
import dev.levee.embedded.EmbeddedKafka;
import dev.levee.embedded.EmbeddedRedis;
import dev.levee.embedded.RedisVersion;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Futures;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.VertxSetup;
import dev.levee.sidecar.Sidecar;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Redis, Kafka and a detector on loopback, which sidecars in this process can join. */
public final class LocalSystem {
  private static final Logger LOG = LoggerFactory.getLogger(LocalSystem.class);

  /** Generous, since a restarted broker first waits out its former self and replays its logs. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private static final List<String> REDIS_ARGUMENTS =
      List.of("--appendonly", "yes", "--maxmemory", "512mb", "--maxmemory-policy", "noeviction");

  private final ShutdownStack shutdown;
  private final RedisConfig redis;
  private final RedisConfig.Login login;
  private final String redisUrl;
  private final String brokers;

  /**
   * Starts Redis and Kafka, which end with {@code lifetime}.
   *
   * @param folder what an earlier run left there is kept
   * @param redisPassword null for a Redis that every local user can reach
   */
  public LocalSystem(
      ShutdownStack shutdown,
      Path folder,
      int redisPort,
      @Nullable String redisPassword,
      int kafkaPort) {
    this.shutdown = shutdown;
    try {
      EmbeddedRedis server =
          shutdown.start(
              () ->
                  EmbeddedRedis.start(
                      folder.resolve("redis"), redisPort, REDIS_ARGUMENTS, redisPassword));
      redisUrl = server.url();
      warnIfUnfixed(server, redisPassword != null);
      brokers =
          shutdown
              .start(() -> EmbeddedKafka.start(folder.resolve("kafka"), kafkaPort, Map.of()))
              .bootstrap();
    } catch (EmbeddedFailure e) {
      throw Failure.of(String.valueOf(e.getMessage()), e);
    }
    redis = RedisConfig.of(redisUrl);
    login = new RedisConfig.Login(null, redisPassword);
  }

  public static String resource(Class<?> owner, String name) {
    try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Without the password. */
  public String redisUrl() {
    return redisUrl;
  }

  public String brokers() {
    return brokers;
  }

  /** The config on this Redis and Kafka, without the addresses, passwords and TLS of any others. */
  public Config join(Config file) {
    RedisConfig theirRedis = requireNonNullElse(file.redis(), redis);
    KafkaConfig theirKafka = requireNonNullElse(file.kafka(), KafkaConfig.of(brokers));
    return new Config(
        file.service(),
        file.listen(),
        file.adminListen(),
        file.upstream(),
        file.proxy(),
        file.tls(),
        new RedisConfig(
            redis.nodes(),
            redis.topology(),
            login,
            redis.database(),
            null,
            theirRedis.prefix(),
            theirRedis.timeoutMillis(),
            theirRedis.onFailure()),
        file.memory(),
        new KafkaConfig(
            brokers,
            Map.of(),
            theirKafka.eventsTopic(),
            theirKafka.attacksTopic(),
            theirKafka.topics(),
            theirKafka.queue()),
        file.log(),
        file.detector(),
        file.rules(),
        file.digest());
  }

  /**
   * Returns once it is consuming. The operating commands then find it with no flags.
   *
   * @param keptSecret the hash secret of earlier runs, if the config gives none
   */
  public Detector startDetector(
      Config config, @Nullable ConfigFile file, @Nullable String keptSecret) {
    Detector detector = shutdown.start(() -> Detector.start(config, file, keptSecret));
    await(detector::ready, () -> "the detector did not start: " + detector.status());
    shutdown.start(
        () -> DiscoveryFile.light(detector.address(), requireNonNull(config.detector().token())));
    return detector;
  }

  /** Returns once it shares its limits and sends its events. */
  public Sidecar startSidecar(Config config, @Nullable ConfigFile file) {
    Sidecar sidecar = shutdown.start(() -> Sidecar.start(config, file));
    await(sidecar::connected, () -> "the sidecar did not reach the embedded Redis and Kafka");
    return sidecar;
  }

  /** The hash secret that Redis holds for this config, which is a new one if it held none. */
  static String secretInRedis(Config config) {
    Vertx vertx = VertxSetup.start(1, config.proxy().transport());
    try (ShutdownStack parts = new ShutdownStack()) {
      parts.onClose(() -> Futures.join(vertx.close()));
      SharedStore store =
          SharedStore.open(
              vertx,
              requireNonNull(config.redis()),
              config.service(),
              config.memory(),
              StoreObserver.NONE);
      parts.onClose(() -> Futures.join(store.close()));
      store.shareSecret(new KeyedHash(KeyedHash.randomSecret()));
      await(() -> store.secret().agreed() != null, () -> "the embedded Redis does not answer");
      return requireNonNull(store.secret().agreed());
    }
  }

  private static void warnIfUnfixed(EmbeddedRedis server, boolean hasPassword) {
    RedisVersion version = server.version().orElse(null);
    RedisVersion fix = version == null ? null : version.missingLuaFix().orElse(null);
    if (fix != null) {
      LOG.warn(
          "the embedded {} predates the fix of CVE-2025-49844, by which {} can run code as you. Put"
              + " {} or later on the PATH{}",
          version,
          hasPassword ? "whoever has its password" : "every user of this machine",
          fix,
          server.bundled() ? "" : ", unless your distribution has patched this build");
    }
  }

  private static void await(BooleanSupplier condition, Supplier<String> failure) {
    long endNanos = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - endNanos > 0) {
        throw Failure.of(failure.get());
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
    }
  }
}
