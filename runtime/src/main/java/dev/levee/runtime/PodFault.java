package dev.levee.runtime;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A fault that a process reports with its sign of life. Each is read from the gauge that alerts
 * use, so {@code levee status} and Prometheus agree.
 */
public enum PodFault {
  KAFKA_UNREACHABLE(
      "levee.kafka.degraded", true, "Kafka takes none of its events; check the brokers"),
  ATTACKS_DENIED(
      "levee.kafka.attacks.denied",
      true,
      "it may not write attacks, so none is blocked; allow its Kafka user Write on the attack topic"),
  REDIS_DEGRADED(
      "levee.store.degraded", true, "a connection to Redis is down, so limits may not be shared"),
  CONFIG_REFUSED(
      "levee.config.stale",
      true,
      "it has refused its config file and runs an older one; run 'levee check' on the file"),
  JWKS_FAILING(
      "levee.jwks.failing", true, "it cannot read the JWT key set; check clients.jwt and its log"),
  LISTS_FAILING(
      "levee.address.lists.failing", true, "it cannot read an address list; its log names it"),
  GEO_FAILING(
      "levee.geo.databases.failing",
      true,
      "it cannot read a file of clients.geo; its log names it"),
  CERTIFICATE_FAILING(
      "levee.certificate.failing", false, "it cannot use its new TLS files; its log says why"),
  RESTART_NEEDED(
      "levee.config.restart.needed", false, "a changed setting waits for a restart; restart it"),
  SETUP_WARNING(
      "levee.setup.warnings", false, "traffic has shown a mistake in the config; its log names it"),
  REDIS_MAY_EVICT(
      "levee.store.may.evict", false, "Redis may evict keys; set maxmemory-policy to noeviction"),
  TOPIC_PROBLEMS(
      "levee.kafka.topic.problems",
      false,
      "Kafka's topics are set up wrongly; its log names each fault"),
  SECRET_AT_RISK(
      "levee.hash.secret.at.risk",
      false,
      "blocks on users would not survive a loss of Redis; set clients.hash_secret");

  private static final Map<String, PodFault> BY_GAUGE =
      Arrays.stream(values()).collect(Collectors.toMap(fault -> fault.gauge, fault -> fault));

  private final String gauge;
  private final boolean impairs;
  private final String text;

  PodFault(String gauge, boolean impairs, String text) {
    this.gauge = gauge;
    this.impairs = impairs;
    this.text = text;
  }

  /** The names of the gauges that show a fault now. */
  public static List<String> raised(MeterRegistry registry) {
    return registry.getMeters().stream()
        .filter(meter -> BY_GAUGE.containsKey(meter.getId().getName()))
        .filter(meter -> meter instanceof Gauge gauge && gauge.value() > 0)
        .map(meter -> meter.getId().getName())
        .distinct()
        .sorted()
        .toList();
  }

  /** Null for a fault that only a later release knows. */
  public static @Nullable PodFault ofGauge(String name) {
    return BY_GAUGE.get(name);
  }

  /** Whether protection is weaker than the config asks for. Otherwise this is a warning. */
  public boolean impairs() {
    return impairs;
  }

  /** The cause and the fix, as the end of a sentence about a process. */
  public String text() {
    return text;
  }
}
