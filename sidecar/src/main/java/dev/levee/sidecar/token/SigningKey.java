package dev.levee.sidecar.token;

import dev.levee.core.yaml.Encodings;
import io.vertx.core.Vertx;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.auth.JWTOptions;
import io.vertx.ext.auth.PubSecKeyOptions;
import io.vertx.ext.auth.authentication.TokenCredentials;
import io.vertx.ext.auth.jwt.JWTAuth;
import io.vertx.ext.auth.jwt.JWTAuthOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One trusted key, with one algorithm. A token can only choose among these pairs, so it cannot ask
 * for {@code none}, or for a public key to be taken as a shared secret.
 */
record SigningKey(@Nullable String id, String algorithm, Predicate<String> checker) {
  private static final List<String> HMAC = List.of("HS256", "HS384", "HS512");
  private static final List<String> RSA =
      List.of("RS256", "RS384", "RS512", "PS256", "PS384", "PS512");
  private static final Map<String, String> BY_CURVE =
      Map.of("P-256", "ES256", "P-384", "ES384", "P-521", "ES512");
  private static final int MAX_IN_SET = 100;

  static List<SigningKey> ofSecret(Vertx vertx, String secret) {
    return usable(vertx, null, HMAC, algorithm -> options(algorithm, secret));
  }

  /** None if the text is no public key or certificate. */
  static List<SigningKey> ofPem(Vertx vertx, String pem) {
    EdwardsKey edwards = EdwardsKey.ofPem(pem);
    if (edwards != null) {
      return of(null, edwards);
    }
    List<String> algorithms =
        Stream.concat(RSA.stream(), BY_CURVE.values().stream()).distinct().toList();
    return usable(vertx, null, algorithms, algorithm -> options(algorithm, pem.strip()));
  }

  /**
   * The signing keys of a JWKS. Keys for encryption, shared secrets and unknown kinds are left out.
   *
   * @throws IllegalArgumentException if none is left
   */
  static List<SigningKey> ofSet(Vertx vertx, byte[] content) {
    List<SigningKey> keys = new ArrayList<>();
    try {
      for (Object entry :
          new JsonObject(Encodings.decode(content))
              .getJsonArray("keys", new JsonArray()).stream().limit(MAX_IN_SET).toList()) {
        if (entry instanceof JsonObject jwk && "sig".equals(jwk.getString("use", "sig"))) {
          EdwardsKey edwards = EdwardsKey.ofJwk(jwk);
          if (edwards != null) {
            keys.addAll(of(jwk.getString("kid"), edwards));
          }
          keys.addAll(
              usable(
                  vertx,
                  jwk.getString("kid"),
                  algorithms(jwk),
                  algorithm -> new JWTAuthOptions().addJwk(publicPart(jwk).put("alg", algorithm))));
        }
      }
    } catch (DecodeException | ClassCastException e) {
      throw new IllegalArgumentException("it is not a JSON key set");
    }
    if (keys.isEmpty()) {
      throw new IllegalArgumentException("it holds no public signing key");
    }
    return keys;
  }

  boolean fits(Token token) {
    return algorithm.equals(token.algorithm())
        && (id == null || token.keyId() == null || id.equals(token.keyId()));
  }

  boolean signed(String token) {
    return checker.test(token);
  }

  /** Whether a key set could hold a key for this algorithm. */
  static boolean isPublic(String algorithm) {
    return RSA.contains(algorithm)
        || BY_CURVE.containsValue(algorithm)
        || algorithm.startsWith("Ed");
  }

  private static List<SigningKey> of(@Nullable String id, EdwardsKey key) {
    return Stream.of(EdwardsKey.ALGORITHM, key.curve())
        .map(algorithm -> new SigningKey(id, algorithm, key::signed))
        .toList();
  }

  private static List<String> algorithms(JsonObject jwk) {
    List<String> possible =
        "RSA".equals(jwk.getString("kty"))
            ? RSA
            : Stream.ofNullable(BY_CURVE.get(String.valueOf(jwk.getString("crv")))).toList();
    String named = jwk.getString("alg");
    return possible.stream().filter(algorithm -> named == null || named.equals(algorithm)).toList();
  }

  /**
   * Without its certificate chain, whose dates say nothing about a key that the issuer still lists.
   */
  private static JsonObject publicPart(JsonObject jwk) {
    JsonObject part = jwk.copy();
    part.getMap().keySet().retainAll(Set.of("kty", "crv", "n", "e", "x", "y"));
    return part.put("use", "sig");
  }

  private static JWTAuthOptions options(String algorithm, String key) {
    return new JWTAuthOptions()
        .addPubSecKey(new PubSecKeyOptions().setAlgorithm(algorithm).setBuffer(key));
  }

  private static List<SigningKey> usable(
      Vertx vertx,
      @Nullable String id,
      List<String> algorithms,
      Function<String, JWTAuthOptions> options) {
    List<SigningKey> keys = new ArrayList<>();
    for (String algorithm : algorithms) {
      try {
        // Dates are checked by Token, against the time that the caller gives.
        JWTOptions anyTime = new JWTOptions().setIgnoreExpiration(true);
        JWTAuth auth = JWTAuth.create(vertx, options.apply(algorithm).setJWTOptions(anyTime));
        // The library answers at once, though in a future.
        keys.add(
            new SigningKey(
                id,
                algorithm,
                token -> auth.authenticate(new TokenCredentials(token)).succeeded()));
      } catch (RuntimeException otherKindOfKey) {
        // A PEM file does not name its algorithm, so each is tried.
      }
    }
    return keys;
  }
}
