package dev.levee.core.client;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Verifies JWTs, without waiting for anything. */
@FunctionalInterface
public interface JwtVerifier {
  JwtVerifier NONE = (token, nowMillis) -> null;

  /**
   * The claims of a token that is signed by a trusted key and valid now; null for any other. Values
   * are strings, numbers, booleans, lists and maps.
   */
  @Nullable Map<String, Object> verify(String token, long nowMillis);
}
