package dev.levee.core.config;

import dev.levee.core.net.Endpoint;
import dev.levee.core.rule.Rules;
import org.jspecify.annotations.Nullable;

/**
 * One config file, read and checked.
 *
 * @param upstream the app, which only a sidecar needs
 * @param digest a few hex digits that tell one version of the file from another
 */
public record Config(
    String service,
    Endpoint listen,
    Endpoint adminListen,
    UpstreamConfig upstream,
    ProxyConfig proxy,
    @Nullable TlsConfig tls,
    @Nullable RedisConfig redis,
    MemoryConfig memory,
    @Nullable KafkaConfig kafka,
    LogConfig log,
    DetectorConfig detector,
    Rules rules,
    String digest) {

  @Override
  public String toString() {
    return "Config[" + service + ", " + digest + "]";
  }
}
