package dev.levee.sidecar.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.json.JsonObject;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs tokens with the JDK alone, so that the library under test does not check its own work. */
record Issuer(String algorithm, String keyId, KeyPair keys) {
  static Issuer of(String algorithm, String keyId) throws GeneralSecurityException {
    KeyPairGenerator generator =
        KeyPairGenerator.getInstance(
            Map.of("RS256", "RSA", "ES256", "EC", "EdDSA", "Ed25519")
                .getOrDefault(algorithm, algorithm));
    if (algorithm.equals("ES256")) {
      generator.initialize(new ECGenParameterSpec("secp256r1"));
    } else if (algorithm.equals("RS256")) {
      generator.initialize(2048);
    }
    return new Issuer(algorithm, keyId, generator.generateKeyPair());
  }

  static String unsigned(String header, String claims) {
    return base64(header.getBytes(UTF_8)) + "." + base64(claims.getBytes(UTF_8));
  }

  static String hmac(String secret, String claims) throws GeneralSecurityException {
    String body = unsigned("{\"alg\":\"HS256\"}", claims);
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"));
    return body + "." + base64(mac.doFinal(body.getBytes(UTF_8)));
  }

  String sign(String claims) throws GeneralSecurityException {
    String body = unsigned(JsonObject.of("alg", algorithm, "kid", keyId).encode(), claims);
    Signature signature =
        Signature.getInstance(
            Map.of(
                    "RS256",
                    "SHA256withRSA",
                    "ES256",
                    "SHA256withECDSAinP1363Format",
                    "EdDSA",
                    "Ed25519")
                .getOrDefault(algorithm, algorithm));
    signature.initSign(keys.getPrivate());
    signature.update(body.getBytes(UTF_8));
    return body + "." + base64(signature.sign());
  }

  String pem() {
    return "-----BEGIN PUBLIC KEY-----\n"
        + Base64.getMimeEncoder().encodeToString(keys.getPublic().getEncoded())
        + "\n-----END PUBLIC KEY-----\n";
  }

  /** With no {@code alg}, as some issuers publish theirs. */
  JsonObject jwk() {
    JsonObject jwk = JsonObject.of("kid", keyId);
    if (keys.getPublic() instanceof RSAPublicKey rsa) {
      return jwk.put("kty", "RSA")
          .put("n", base64(rsa.getModulus().toByteArray()))
          .put("e", "AQAB");
    }
    // An encoded key ends with its point.
    byte[] encoded = keys.getPublic().getEncoded();
    String last = base64(Arrays.copyOfRange(encoded, encoded.length - 32, encoded.length));
    return keys.getPublic() instanceof ECPublicKey
        ? jwk.put("kty", "EC")
            .put("crv", "P-256")
            .put("x", base64(Arrays.copyOfRange(encoded, encoded.length - 64, encoded.length - 32)))
            .put("y", last)
        : jwk.put("kty", "OKP").put("crv", "Ed25519").put("x", last);
  }

  private static String base64(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }
}
