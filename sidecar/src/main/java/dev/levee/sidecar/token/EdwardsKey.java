package dev.levee.sidecar.token;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.vertx.core.json.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.interfaces.EdECPublicKey;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An Ed25519 or Ed448 key. Tokens name its algorithm {@code EdDSA}, or by its curve. Vert.x knows
 * only the first name, so the JDK checks these signatures.
 */
record EdwardsKey(EdECPublicKey key) {
  static final String ALGORITHM = "EdDSA";

  /** What comes before a key's point in its X.509 form, as RFC 8410 defines it. */
  private static final Map<String, String> PREFIXES =
      Map.of("Ed25519", "302a300506032b6570032100", "Ed448", "3043300506032b6571033a00");

  /** Null for any other kind of key. */
  static @Nullable EdwardsKey ofJwk(JsonObject jwk) {
    String prefix = PREFIXES.get(String.valueOf(jwk.getString("crv")));
    if (prefix == null) {
      return null;
    }
    try {
      ByteArrayOutputStream encoded = new ByteArrayOutputStream();
      encoded.writeBytes(HexFormat.of().parseHex(prefix));
      encoded.writeBytes(Base64.getUrlDecoder().decode(jwk.getString("x", "")));
      return of(decode(encoded.toByteArray()));
    } catch (GeneralSecurityException | IllegalArgumentException malformed) {
      return null;
    }
  }

  /** Null for any other kind of key. */
  static @Nullable EdwardsKey ofPem(String pem) {
    try {
      return of(
          pem.contains("BEGIN CERTIFICATE")
              ? CertificateFactory.getInstance("X.509")
                  .generateCertificate(new ByteArrayInputStream(pem.getBytes(US_ASCII)))
                  .getPublicKey()
              : decode(Base64.getMimeDecoder().decode(pem.replaceAll("-----[A-Z ]+-----", ""))));
    } catch (GeneralSecurityException | IllegalArgumentException otherKind) {
      return null;
    }
  }

  private static PublicKey decode(byte[] encoded) throws GeneralSecurityException {
    return KeyFactory.getInstance(ALGORITHM).generatePublic(new X509EncodedKeySpec(encoded));
  }

  private static @Nullable EdwardsKey of(PublicKey key) {
    return key instanceof EdECPublicKey edwards ? new EdwardsKey(edwards) : null;
  }

  String curve() {
    return key.getParams().getName();
  }

  boolean signed(String token) {
    int dot = token.lastIndexOf('.');
    try {
      Signature signature = Signature.getInstance(ALGORITHM);
      signature.initVerify(key);
      signature.update(token.substring(0, dot).getBytes(US_ASCII));
      return signature.verify(Base64.getUrlDecoder().decode(token.substring(dot + 1)));
    } catch (GeneralSecurityException | IllegalArgumentException malformed) {
      return false;
    }
  }
}
