package dev.levee.core.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Stands in for text that must not be stored: HMAC-SHA256, cut to 96 bits. Every pod of a service
 * needs the same secret, so one made up here gives way to the one that is shared through Redis.
 */
public final class KeyedHash {
  private static final Base64.Encoder BASE64 = Base64.getUrlEncoder().withoutPadding();

  private record Keyed(String secret, ThreadLocal<Mac> mac) {}

  private volatile Keyed keyed;

  public KeyedHash(String secret) {
    keyed = keyed(secret);
  }

  /** 192 random bits as URL-safe text. */
  public static String randomSecret() {
    byte[] bytes = new byte[24];
    new SecureRandom().nextBytes(bytes);
    return BASE64.encodeToString(bytes);
  }

  /** A plain digest in hex, for what is no secret or has too much entropy to guess. */
  public static String sha256(byte[] content) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(content));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }

  public String secret() {
    return keyed.secret();
  }

  public void rekey(String secret) {
    if (!secret.equals(secret())) {
      keyed = keyed(secret);
    }
  }

  /** Sixteen URL-safe characters. */
  public String of(String text) {
    return BASE64.encodeToString(
        Arrays.copyOf(keyed.mac().get().doFinal(text.getBytes(UTF_8)), 12));
  }

  private static Keyed keyed(String secret) {
    return new Keyed(
        secret,
        ThreadLocal.withInitial(
            () -> {
              try {
                Mac mac = Mac.getInstance("HmacSHA256");
                mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"));
                return mac;
              } catch (GeneralSecurityException e) {
                throw new IllegalStateException("every JVM has HmacSHA256", e);
              }
            }));
  }
}
