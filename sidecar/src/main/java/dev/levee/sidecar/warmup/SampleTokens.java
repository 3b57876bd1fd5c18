package dev.levee.sidecar.warmup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.KeyedHash;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Tokens signed with a key that only the warm-up trusts, of the same kind as the issuer's.
 *
 * @param jwtSection the {@code clients.jwt} that verifies them, as YAML
 */
record SampleTokens(String jwtSection, List<String> tokens) {
  private static final int USERS = 16;

  /** It protects nothing, and a longer key can take a second to make. */
  private static final int RSA_BITS = 1024;

  private interface Signer {
    byte[] sign(byte[] content) throws GeneralSecurityException;
  }

  /**
   * @param algorithm as JWTs name it
   */
  static SampleTokens like(String algorithm) throws GeneralSecurityException {
    if (algorithm.startsWith("HS")) {
      String secret = KeyedHash.randomSecret();
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(secret.getBytes(UTF_8), mac.getAlgorithm()));
      return new SampleTokens("{ secret: '" + secret + "' }", sign("HS256", mac::doFinal));
    }
    if (algorithm.startsWith("ES")) {
      return withKeyPair("ES256", "EC", 256, "SHA256withECDSAinP1363Format");
    }
    return algorithm.startsWith("Ed")
        ? withKeyPair("EdDSA", "Ed25519", 255, "Ed25519")
        : withKeyPair("RS256", "RSA", RSA_BITS, "SHA256withRSA");
  }

  private static SampleTokens withKeyPair(String algorithm, String kind, int bits, String scheme)
      throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(kind);
    generator.initialize(bits);
    KeyPair pair = generator.generateKeyPair();
    Signature signature = Signature.getInstance(scheme);
    signature.initSign(pair.getPrivate());
    String pem =
        "-----BEGIN PUBLIC KEY-----\\n"
            + Base64.getEncoder().encodeToString(pair.getPublic().getEncoded())
            + "\\n-----END PUBLIC KEY-----";
    return new SampleTokens(
        "{ public_key: \"" + pem + "\" }",
        sign(
            algorithm,
            content -> {
              signature.update(content);
              return signature.sign();
            }));
  }

  private static List<String> sign(String algorithm, Signer signer)
      throws GeneralSecurityException {
    long expires = System.currentTimeMillis() / 1000 + 3600;
    List<String> tokens = new ArrayList<>();
    for (int user = 0; user < USERS; user++) {
      String header = "{\"alg\":\"" + algorithm + "\",\"typ\":\"JWT\"}";
      String claims = "{\"sub\":\"user-" + user + "\",\"exp\":" + expires + "}";
      String content = encode(header.getBytes(UTF_8)) + "." + encode(claims.getBytes(UTF_8));
      tokens.add(content + "." + encode(signer.sign(content.getBytes(UTF_8))));
    }
    return tokens;
  }

  private static String encode(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }
}
