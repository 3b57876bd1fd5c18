package dev.levee.sidecar.token;

import dev.levee.core.client.JwtConfig;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonObject;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a JWT says of itself, before anyone has checked its signature. */
record Token(
    String algorithm,
    @Nullable String keyId,
    Map<String, Object> claims,
    double notBeforeMillis,
    double expiresMillis) {
  static final int MAX_CHARS = 16_384;

  /** Null unless the text has a header, claims and a signature. */
  static @Nullable Token parse(String text) {
    String[] parts = text.length() > MAX_CHARS ? new String[0] : text.split("\\.", -1);
    if (parts.length != 3 || parts[2].isEmpty()) {
      return null;
    }
    try {
      JsonObject header = decode(parts[0]);
      JsonObject claims = decode(parts[1]);
      // 'crit' lists extensions that a reader must understand, and we know none.
      if (!(header.getValue("alg") instanceof String algorithm) || header.containsKey("crit")) {
        return null;
      }
      return new Token(
          algorithm,
          header.getString("kid"),
          Collections.unmodifiableMap(claims.getMap()),
          millis(claims, "nbf", Double.NEGATIVE_INFINITY),
          millis(claims, "exp", Double.POSITIVE_INFINITY));
    } catch (IllegalArgumentException | DecodeException | ClassCastException malformed) {
      return null;
    }
  }

  boolean isFor(JwtConfig config) {
    if (config.issuer() != null && !config.issuer().equals(claims.get("iss"))) {
      return false;
    }
    Object audience = claims.get("aud");
    return config.audience().isEmpty()
        || config.audience().stream()
            .anyMatch(
                ours ->
                    ours.equals(audience)
                        || (audience instanceof List<?> many && many.contains(ours)));
  }

  boolean isCurrent(long nowMillis, long leewayMillis) {
    return nowMillis + leewayMillis >= notBeforeMillis && nowMillis - leewayMillis < expiresMillis;
  }

  private static JsonObject decode(String part) {
    if (Json.decodeValue(Buffer.buffer(Base64.getUrlDecoder().decode(part)))
        instanceof JsonObject object) {
      return object;
    }
    throw new DecodeException("not an object");
  }

  private static double millis(JsonObject claims, String name, double absent) {
    Number seconds = claims.getNumber(name);
    return seconds == null ? absent : seconds.doubleValue() * 1000;
  }
}
