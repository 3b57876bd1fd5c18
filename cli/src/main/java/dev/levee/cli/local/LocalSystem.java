package dev.levee.cli.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.cli.operate.DiscoveryFile;
import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.detector.Detector;
import dev.levee.embedded.EmbeddedFailure;
import dev.levee.embedded.EmbeddedKafka;
import dev.levee.embedded.EmbeddedRedis;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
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

/** Redis, Kafka and a detector on loopback, which sidecars in this process can join. */
public final class LocalSystem {
  /** Generous, since a restarted broker first waits out its former self and replays its logs. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private static final List<String> REDIS_ARGUMENTS =
      List.of("--appendonly", "yes", "--maxmemory", "512mb", "--maxmemory-policy", "noeviction");

  private final ShutdownStack lifetime;
  private final RedisConfig redis;
  private final String redisUrl;
  private final String brokers;

  /**
   * Starts Redis and Kafka, which end with {@code lifetime}.
   *
   * @param folder what an earlier run left there is kept
   */
  public LocalSystem(ShutdownStack lifetime, Path folder, int redisPort, int kafkaPort) {
    this.lifetime = lifetime;
    try {
      redisUrl =
          lifetime
              .start(() -> EmbeddedRedis.start(folder.resolve("redis"), redisPort, REDIS_ARGUMENTS))
              .url();
      brokers =
          lifetime
              .start(() -> EmbeddedKafka.start(folder.resolve("kafka"), kafkaPort, Map.of()))
              .bootstrap();
    } catch (EmbeddedFailure e) {
      throw Failure.of(String.valueOf(e.getMessage()), e);
    }
    redis = RedisConfig.of(redisUrl);
  }

  public static String resource(Class<?> owner, String name) {
    try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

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
            redis.login(),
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

  /** Returns once it is consuming. The operating commands then find it with no flags. */
  public Detector startDetector(Config config, @Nullable ConfigFile file) {
    Detector detector = lifetime.start(() -> Detector.start(config, file));
    await(detector::ready, () -> "the detector did not start: " + detector.status());
    lifetime.start(
        () -> DiscoveryFile.light(detector.address(), requireNonNull(config.detector().token())));
    return detector;
  }

  /** Returns once it shares its limits and sends its events. */
  public Sidecar startSidecar(Config config, @Nullable ConfigFile file) {
    Sidecar sidecar = lifetime.start(() -> Sidecar.start(config, file));
    await(sidecar::connected, () -> "the sidecar did not reach the embedded Redis and Kafka");
    return sidecar;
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
