package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.Config;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import java.net.URI;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Settings that a command puts in place of the file's. Null leaves the file's. */
public record Overrides(
    @Nullable Endpoint listen,
    @Nullable Endpoint adminListen,
    @Nullable List<URI> upstreams,
    @Nullable String redis,
    @Nullable String kafka)
    implements UnaryOperator<Config> {

  /** The other settings of the {@code upstream}, {@code redis} and {@code kafka} sections stay. */
  @Override
  public Config apply(Config file) {
    return new Config(
        file.service(),
        requireNonNullElse(listen, file.listen()),
        requireNonNullElse(adminListen, file.adminListen()),
        upstreams != null ? file.upstream().withServers(upstreams) : file.upstream(),
        file.proxy(),
        file.tls(),
        redis(file.redis()),
        file.memory(),
        kafka(file.kafka()),
        file.log(),
        file.detector(),
        file.rules(),
        file.digest());
  }

  private @Nullable RedisConfig redis(@Nullable RedisConfig written) {
    try {
      return redis == null
          ? written
          : written == null ? RedisConfig.of(redis) : written.withUrl(redis);
    } catch (IllegalArgumentException e) {
      throw Failure.usage("--redis: " + e.getMessage());
    }
  }

  private @Nullable KafkaConfig kafka(@Nullable KafkaConfig written) {
    try {
      return kafka == null
          ? written
          : written == null ? KafkaConfig.of(kafka) : written.withBootstrap(kafka);
    } catch (IllegalArgumentException e) {
      throw Failure.usage("--kafka: " + e.getMessage());
    }
  }
}
