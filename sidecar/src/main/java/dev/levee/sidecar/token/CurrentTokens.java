package dev.levee.sidecar.token;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.JwtConfig;
import dev.levee.core.client.JwtVerifier;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The verifier of the config in force. A reload that leaves {@code clients.jwt} alone keeps its
 * keys and cache.
 */
public final class CurrentTokens implements AutoCloseable {
  private static final long PATIENCE_MILLIS = 2000;

  private final Vertx vertx;
  private final Map<TokenVerifier.Check, Counter> checks = new EnumMap<>(TokenVerifier.Check.class);
  private volatile @Nullable TokenVerifier verifier;

  public CurrentTokens(Vertx vertx, MeterRegistry registry) {
    this.vertx = vertx;
    for (TokenVerifier.Check check : TokenVerifier.Check.values()) {
      checks.put(
          check,
          Counter.builder("levee.token.checks")
              .description("Tokens that were not in the cache of verified ones")
              .tag("result", check.name().toLowerCase(Locale.ROOT))
              .register(registry));
    }
    Gauge.builder("levee.jwks.failing", () -> keySetFailing() ? 1 : 0)
        .description("1 while the JWT key set cannot be read")
        .register(registry);
  }

  /**
   * Throws, and changes nothing, if the key cannot be used.
   *
   * @return succeeds when a new key set has been tried, or has had two seconds
   */
  public Future<JwtVerifier> follow(@Nullable JwtConfig config) {
    TokenVerifier current = verifier;
    if (current != null && current.config().equals(config)) {
      return Future.succeededFuture(current);
    }
    TokenVerifier next =
        config == null
            ? null
            : new TokenVerifier(
                vertx, config, check -> requireNonNull(checks.get(check)).increment());
    close();
    verifier = next;
    return next == null
        ? Future.succeededFuture(JwtVerifier.NONE)
        : next.tried().timeout(PATIENCE_MILLIS, TimeUnit.MILLISECONDS).otherwiseEmpty().map(next);
  }

  /** Null if the config verifies no tokens. */
  public @Nullable String algorithm() {
    TokenVerifier current = verifier;
    return current == null ? null : current.algorithm();
  }

  @Override
  public void close() {
    TokenVerifier current = verifier;
    if (current != null) {
      current.close();
    }
  }

  private boolean keySetFailing() {
    TokenVerifier current = verifier;
    return current != null && current.keySetFailing();
  }
}
