package dev.levee.core.client;

import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How tokens are verified, and which claims say what. Exactly one source of keys is set.
 *
 * @param publicKey in PEM
 * @param audience a token must name one of these, if there are any
 * @param leewayMillis how far the issuer's clock may differ
 * @param cookie where to look when the header holds no token
 */
public record JwtConfig(
    @Nullable String secret,
    @Nullable String publicKey,
    @Nullable URI jwksUrl,
    long refreshMillis,
    @Nullable String issuer,
    List<String> audience,
    long leewayMillis,
    String header,
    @Nullable String cookie,
    ClaimNames claims) {

  /** The claims that give a client's attributes. A dot reaches into a nested object. */
  public record ClaimNames(String user, String roles, String plan, String org, String scopes) {}

  @Override
  public String toString() {
    return "JwtConfig[issuer=" + issuer + "]";
  }
}
