package dev.levee.sidecar.token;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.levee.core.client.JwtConfig;
import dev.levee.core.client.JwtVerifier;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Feed;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Checks each token's signature once, and its dates on every request. A request never waits for
 * keys.
 */
public final class TokenVerifier implements JwtVerifier, AutoCloseable {
  private static final long CACHE_BYTES = 16 << 20;
  private static final long UNKNOWN_KEY_PAUSE_MILLIS = 10_000;

  /** What became of a token that was not in the cache. */
  public enum Check {
    VALID,
    INVALID,
    /** Not checked, as forgeries had used up the time for that. */
    SKIPPED
  }

  /** The cache goes with the keys, so that withdrawing a key ends its tokens. */
  private record Trust(List<SigningKey> keys, Cache<String, Token> verified) {
    Trust(List<SigningKey> keys) {
      this(
          keys,
          Caffeine.newBuilder()
              .executor(Runnable::run)
              .maximumWeight(CACHE_BYTES)
              .weigher((String text, Token token) -> 400 + 4 * text.length())
              .build());
    }
  }

  private final JwtConfig config;
  private final Consumer<Check> observer;
  private final BadSignatureBudget budget = new BadSignatureBudget();
  private final AtomicLong askedMillis = new AtomicLong();
  private final @Nullable Feed keySet;
  private volatile Trust trust;

  /** Fails with a {@link Failure} if the public key cannot be used. */
  public TokenVerifier(Vertx vertx, JwtConfig config, Consumer<Check> observer) {
    this.config = config;
    this.observer = observer;
    this.trust = new Trust(writtenKeys(vertx, config));
    URI url = config.jwksUrl();
    if (url == null) {
      keySet = null;
    } else {
      keySet =
          new Feed(
              vertx,
              "the JWT key set",
              url,
              config.refreshMillis(),
              content -> trust = new Trust(SigningKey.ofSet(vertx, content)));
      keySet.readNow();
    }
  }

  public JwtConfig config() {
    return config;
  }

  /** Succeeds when the keys are there, or the first attempt to fetch them has failed. */
  public Future<Void> tried() {
    return keySet == null ? Future.succeededFuture() : keySet.tried();
  }

  public boolean keySetFailing() {
    return keySet != null && keySet.failing();
  }

  @Override
  public @Nullable Map<String, Object> verify(String text, long nowMillis) {
    Trust current = trust;
    Token token = current.verified().getIfPresent(text);
    if (token == null) {
      token = Token.parse(text);
      Check check = token == null ? Check.INVALID : check(text, token, current.keys(), nowMillis);
      observer.accept(check);
      if (token == null || check != Check.VALID) {
        return null;
      }
      current.verified().put(text, token);
    }
    return token.isCurrent(nowMillis, config.leewayMillis()) ? token.claims() : null;
  }

  @Override
  public void close() {
    if (keySet != null) {
      keySet.close();
    }
  }

  private Check check(String text, Token token, List<SigningKey> keys, long nowMillis) {
    if (!token.isFor(config) || !token.isCurrent(nowMillis, config.leewayMillis())) {
      return Check.INVALID;
    }
    List<SigningKey> candidates = keys.stream().filter(key -> key.fits(token)).toList();
    if (candidates.isEmpty()) {
      lookForNewKeys(nowMillis);
      return Check.INVALID;
    }
    if (budget.isSpent(nowMillis)) {
      return Check.SKIPPED;
    }
    long startNanos = System.nanoTime();
    if (candidates.stream().anyMatch(key -> key.signed(text))) {
      return Check.VALID;
    }
    budget.spend(nowMillis, System.nanoTime() - startNanos);
    return Check.INVALID;
  }

  /** An unknown key may mean a rotation. Anyone can name one, hence the pause. */
  private void lookForNewKeys(long nowMillis) {
    long last = askedMillis.get();
    if (keySet != null
        && Math.abs(nowMillis - last) >= UNKNOWN_KEY_PAUSE_MILLIS
        && askedMillis.compareAndSet(last, nowMillis)) {
      keySet.readNow();
    }
  }

  private static List<SigningKey> writtenKeys(Vertx vertx, JwtConfig config) {
    if (config.secret() != null) {
      return SigningKey.ofSecret(vertx, config.secret());
    }
    if (config.publicKey() == null) {
      return List.of();
    }
    List<SigningKey> keys = SigningKey.ofPem(vertx, config.publicKey());
    if (keys.isEmpty()) {
      throw Failure.usage(
          "clients.jwt.public_key is not an RSA, EC or Ed25519 key; give a PEM block that starts with BEGIN PUBLIC KEY or BEGIN CERTIFICATE");
    }
    return keys;
  }
}
