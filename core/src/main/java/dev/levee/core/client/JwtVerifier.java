package dev.levee.core.client;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Verifies JWTs, without waiting for anything. */
@FunctionalInterface
public interface JwtVerifier {
  JwtVerifier NONE = (token, nowMillis) -> null;

  /** From {@link #pendingKeys}: the token cannot be checked, and waiting would not help. */
  CompletionStage<?> UNAVAILABLE = CompletableFuture.completedStage(false);

  /**
   * The claims of a token that is signed by a trusted key and valid now; null for any other. Values
   * are strings, numbers, booleans, lists and maps.
   */
  @Nullable Map<String, Object> verify(String token, long nowMillis);

  /**
   * Says whether a token that {@link #verify} refused may be valid all the same.
   *
   * @return null if it is invalid. Otherwise it could not be checked, and the stage completes, on
   *     any thread, once it is worth trying again
   */
  default @Nullable CompletionStage<?> pendingKeys(String token, long nowMillis) {
    return null;
  }
}
