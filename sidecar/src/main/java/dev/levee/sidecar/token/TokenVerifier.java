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
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Checks each token's signature once, and its dates on every request. */
public final class TokenVerifier implements JwtVerifier, AutoCloseable {
  private static final long CACHE_BYTES = 16 << 20;
  private static final long SETTLE_MILLIS = 100;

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
  private final @Nullable KeySetRefresher refresher;
  private final @Nullable Feed keySet;
  private final CompletableFuture<Boolean> firstFetch = new CompletableFuture<>();
  private volatile Trust trust;

  /** Completes a moment after the keys last changed. */
  private volatile CompletableFuture<Boolean> settling = CompletableFuture.completedFuture(true);

  /** Fails with a {@link Failure} if the public key cannot be used. */
  public TokenVerifier(Vertx vertx, JwtConfig config, Consumer<Check> observer) {
    this.config = config;
    this.observer = observer;
    this.trust = new Trust(writtenKeys(vertx, config));
    URI url = config.jwksUrl();
    if (url == null) {
      keySet = null;
      refresher = null;
    } else {
      keySet =
          new Feed(
              vertx,
              "the JWT key set",
              url,
              config.refreshMillis(),
              content -> replaceKeys(vertx, SigningKey.ofSet(vertx, content)));
      refresher = new KeySetRefresher(vertx, keySet);
      keySet.read().onComplete(ended -> firstFetch.complete(true));
    }
  }

  private void replaceKeys(Vertx vertx, List<SigningKey> keys) {
    CompletableFuture<Boolean> change = new CompletableFuture<>();
    settling = change;
    trust = new Trust(keys);
    vertx.setTimer(SETTLE_MILLIS, due -> change.complete(true));
  }

  public JwtConfig config() {
    return config;
  }

  /** Succeeds when the keys are there, or the first attempt to fetch them has failed. */
  public Future<Void> tried() {
    return keySet == null ? Future.succeededFuture() : keySet.tried();
  }

  /** The algorithm of the first key. Until a key set has come, the one that most issuers use. */
  public String algorithm() {
    return trust.keys().stream().map(SigningKey::algorithm).findFirst().orElse("RS256");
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
  public @Nullable CompletionStage<?> pendingKeys(String text, long nowMillis) {
    boolean skipping = budget.isSpent(nowMillis);
    Token token = keySet == null && !skipping ? null : Token.parse(text);
    if (token == null || !isWorthChecking(token, nowMillis)) {
      return null;
    }
    CompletionStage<?> pending =
        trust.keys().stream().noneMatch(key -> key.fits(token))
            ? lookForKey(token, nowMillis)
            : skipping ? UNAVAILABLE : null;
    // Keys that have only just come may not be those that refused the token.
    CompletableFuture<Boolean> change = settling;
    return pending == null && !change.isDone() ? change : pending;
  }

  @Override
  public void close() {
    if (keySet != null) {
      keySet.close();
    }
  }

  private Check check(String text, Token token, List<SigningKey> keys, long nowMillis) {
    if (!isWorthChecking(token, nowMillis)) {
      return Check.INVALID;
    }
    List<SigningKey> candidates = keys.stream().filter(key -> key.fits(token)).toList();
    if (candidates.isEmpty()) {
      var unused = lookForKey(token, nowMillis);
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
    if (token.keyId() == null) {
      // With no id to go by, a bad signature is the only sign of a rotation.
      var unused = lookForKey(token, nowMillis);
    }
    return Check.INVALID;
  }

  private boolean isWorthChecking(Token token, long nowMillis) {
    return token.isFor(config) && token.isCurrent(nowMillis, config.leewayMillis());
  }

  private @Nullable CompletionStage<?> lookForKey(Token token, long nowMillis) {
    if (refresher == null || !SigningKey.isPublic(token.algorithm())) {
      return null;
    }
    return tried().isComplete() ? refresher.lookFor(token, nowMillis) : firstFetch;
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
