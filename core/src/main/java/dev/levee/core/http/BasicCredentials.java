package dev.levee.core.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The user and password of an {@code Authorization: Basic} header. */
public record BasicCredentials(String user, String password) {
  private static final String SCHEME = "basic";

  public static boolean isBasic(@Nullable String header) {
    return header != null && header.regionMatches(true, 0, SCHEME, 0, SCHEME.length());
  }

  /**
   * Null for another scheme. It decodes as leniently as the most lenient app, skipping stray
   * characters.
   */
  public static @Nullable BasicCredentials of(@Nullable String header) {
    if (header == null || !isBasic(header)) {
      return null;
    }
    String encoded =
        header
            .substring(SCHEME.length())
            .replace('-', '+')
            .replace('_', '/')
            .replaceAll("[^A-Za-z0-9+/]", "");
    byte[] bytes =
        Base64.getDecoder()
            .decode(
                encoded.length() % 4 == 1 ? encoded.substring(0, encoded.length() - 1) : encoded);
    String pair = PercentDecoder.utf8(new String(bytes, ISO_8859_1));
    int colon = pair.indexOf(':');
    return colon < 0
        ? null
        : new BasicCredentials(pair.substring(0, colon), pair.substring(colon + 1));
  }

  @Override
  public String toString() {
    return "BasicCredentials";
  }
}
