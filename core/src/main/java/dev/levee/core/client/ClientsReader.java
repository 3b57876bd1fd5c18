package dev.levee.core.client;

import dev.levee.core.geo.GeoReader;
import dev.levee.core.http.HeaderName;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressListReader;
import dev.levee.core.units.Rate;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.stream.Stream;

/** Reads the {@code clients} section. */
public final class ClientsReader {
  private static final int SAFE_SECRET_LENGTH = 32;

  private ClientsReader() {}

  /**
   * Gives the defaults for an absent section.
   *
   * @param keysKnown whether the rest of the config shows that Levee, not the app, keeps the keys
   */
  public static ClientsConfig read(Node node, boolean keysKnown) {
    Section clients =
        node.section(
            "trusted_proxies",
            "address_header",
            "ipv6_prefix",
            "subnet",
            "geo",
            "api_key",
            "jwt",
            "hash_secret");
    AddressList trusted = AddressListReader.read(clients.node("trusted_proxies"));
    if (clients.has("address_header") && !clients.has("trusted_proxies")) {
      clients
          .node("address_header")
          .warn("no proxy is trusted, so this header is ignored; list yours in trusted_proxies");
    }
    if (trusted.current().ranges().stream().anyMatch(range -> range.toString().endsWith("/0"))) {
      clients
          .node("trusted_proxies")
          .warn(
              "every address is trusted, so clients can choose their own and none is ever blocked; list only your proxies");
    }
    Section subnet = clients.nested("subnet", value -> value.section("ipv4", "ipv6"));
    return new ClientsConfig(
        trusted,
        clients.get("address_header", HeaderName::read, "x-forwarded-for"),
        clients.get("ipv6_prefix", value -> value.integer(32, 128), 64),
        subnet.get("ipv4", value -> value.integer(8, 32), 24),
        subnet.get("ipv6", value -> value.integer(16, 128), 48),
        GeoReader.of(node).files(clients.node("geo")),
        clients.nested("api_key", value -> keySource(value, keysKnown)),
        clients.optional("jwt", ClientsReader::jwt),
        clients.optional("hash_secret", ClientsReader::secret));
  }

  private static KeySource keySource(Node node, boolean keysKnown) {
    Section source =
        node.section("header", "bearer", "query", "unknown", "block_after", "block_for");
    boolean bearer = source.get("bearer", Node::flag, false);
    boolean elsewhere = bearer || source.has("query");
    Node after = source.node("block_after");
    boolean off = after.isText() && after.text().matches("(?i)off|false|never");
    Rate rate = off ? null : source.get("block_after", Node::rate, new Rate(10, "15m"));
    long blockMillis = source.get("block_for", Node::millis, 15 * Units.MINUTE);
    return new KeySource(
        elsewhere
            ? source.optional("header", HeaderName::read)
            : source.get("header", HeaderName::read, "x-api-key"),
        bearer,
        source.optional("query", Node::text),
        source.get(
            "unknown",
            value -> value.choice(KeySource.Unknown.class),
            keysKnown ? KeySource.Unknown.ADDRESS : KeySource.Unknown.KEY),
        rate == null
            ? null
            : new KeySource.BadKeys(rate.amount(), rate.millis(), blockMillis, !after.isAbsent()));
  }

  private static JwtConfig jwt(Node node) {
    Section jwt =
        node.section(
            "secret",
            "public_key",
            "public_key_file",
            "jwks_url",
            "refresh",
            "issuer",
            "audience",
            "leeway",
            "header",
            "cookie",
            "claims");
    if (Stream.of("secret", "public_key", "public_key_file", "jwks_url").filter(jwt::has).count()
        != 1) {
      throw node.mistake(
          "tokens need one source of keys; give one of secret, public_key, public_key_file and jwks_url");
    }
    Section claims =
        jwt.nested("claims", value -> value.section("user", "roles", "plan", "org", "scopes"));
    return new JwtConfig(
        jwt.optional("secret", ClientsReader::secret),
        jwt.has("public_key_file")
            ? jwt.optional("public_key_file", value -> pem(value.fileText(), value))
            : jwt.optional("public_key", value -> pem(value.text(), value)),
        jwt.optional("jwks_url", Node::url),
        jwt.get("refresh", Node::millis, 10 * Units.MINUTE),
        jwt.optional("issuer", Node::text),
        jwt.each("audience", Node::text),
        jwt.get("leeway", value -> value.parse(Units::millis), 0L),
        jwt.get("header", HeaderName::read, "authorization"),
        jwt.optional("cookie", Node::text),
        new JwtConfig.ClaimNames(
            claims.get("user", Node::text, "sub"),
            claims.get("roles", Node::text, "roles"),
            claims.get("plan", Node::text, "plan"),
            claims.get("org", Node::text, "org"),
            claims.get("scopes", Node::text, "scope")));
  }

  private static String pem(String text, Node where) {
    if (!text.contains("-----BEGIN PUBLIC KEY-----")
        && !text.contains("-----BEGIN CERTIFICATE-----")) {
      throw where.mistake(
          "this is not a public key in PEM; it should start with -----BEGIN PUBLIC KEY-----");
    }
    return text.strip();
  }

  private static String secret(Node node) {
    String secret = node.verbatim();
    if (secret.isEmpty()) {
      throw node.mistake("the secret is empty; give one, or remove the line");
    }
    if (secret.length() < SAFE_SECRET_LENGTH) {
      node.warn(
          "a secret this short can be guessed; use "
              + SAFE_SECRET_LENGTH
              + " random characters or more");
    }
    return secret;
  }
}
