package dev.levee.detector.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.ClientsConfig;
import dev.levee.core.client.KeyedHash;
import dev.levee.store.SharedSecret;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The detector's hash secret. One that only Redis holds ends when Redis and all processes lose it
 * together, and blocks on users end with it. This warns beforehand, and reports it afterwards.
 */
public final class HashSecret {
  private static final Logger LOG = LoggerFactory.getLogger(HashSecret.class);

  /** How long a running sidecar is given to put the former secret back. */
  private static final long GRACE_MILLIS = 3000;

  private final SharedSecret shared;
  private final InstantSource clock;
  private final @Nullable String durable;
  private final KeyedHash hash;
  private volatile boolean atRisk;
  private volatile long replacedMillis;
  private long differsSinceMillis;

  /**
   * @param kept the secret of an earlier run, for a config that gives none
   */
  public HashSecret(
      ClientsConfig clients,
      @Nullable String kept,
      SharedSecret shared,
      MeterRegistry registry,
      InstantSource clock) {
    this.shared = shared;
    this.clock = clock;
    durable = clients.hashSecret() != null ? clients.hashSecret() : kept;
    hash = new KeyedHash(durable != null ? durable : KeyedHash.randomSecret());
    if (durable == null) {
      shared.share(hash);
    } else if (clients.hashSecret() == null) {
      shared.restore(hash);
    }
    Gauge.builder("levee.hash.secret.at.risk", () -> atRisk ? 1 : 0)
        .description("1 while blocks on users depend on a secret that only Redis keeps")
        .register(registry);
    Gauge.builder("levee.hash.secret.replaced.timestamp.seconds", () -> replacedMillis / 1000.0)
        .description("When this instance found that the hash secret had been lost for good, or 0")
        .register(registry);
    follow(clients);
  }

  public KeyedHash hash() {
    return hash;
  }

  /** Warns when a config starts to identify users by a secret that only Redis keeps. */
  public void follow(ClientsConfig clients) {
    boolean before = atRisk;
    atRisk = durable == null && clients.jwt() != null;
    if (atRisk && !before) {
      LOG.warn(
          "clients.hash_secret is not set, so only Redis keeps the secret by which users are"
              + " blocked. If Redis is emptied while no Levee process runs, those blocks will match"
              + " nobody. Set it to the secret that Redis holds now; docs/redis.md shows how");
    }
  }

  /** The secret if it outlives Redis, else null. */
  @Nullable String durable() {
    return durable;
  }

  /**
   * Compares the secret in Redis with the fingerprint in the journal. For the journal's thread.
   *
   * @return a fingerprint to record, or null if there is none
   */
  @Nullable String compare(@Nullable String recorded) {
    String secret = shared.agreed();
    // Only a secret that Levee made is agreed in Redis, and its 192 bits cannot be guessed from
    // this.
    String current =
        secret == null
            ? null
            : KeyedHash.sha256(("fingerprint\n" + secret).getBytes(UTF_8)).substring(0, 16);
    if (current == null || recorded == null || current.equals(recorded)) {
      differsSinceMillis = 0;
      return recorded == null ? current : null;
    }
    if (differsSinceMillis == 0) {
      differsSinceMillis = clock.millis();
    } else if (clock.millis() - differsSinceMillis >= GRACE_MILLIS) {
      differsSinceMillis = 0;
      replacedMillis = clock.millis();
      LOG.warn(
          "the hash secret was lost with Redis, and a new one is in use. Earlier blocks on users match"
              + " nobody, and earlier passes are void. Block those users again, and set"
              + " clients.hash_secret");
      return current;
    }
    return null;
  }
}
