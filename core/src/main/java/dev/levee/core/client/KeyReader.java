package dev.levee.core.client;

import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;

/** Reads one entry of {@code keys}. */
public final class KeyReader {
  private KeyReader() {}

  /** Reads a key whose overrides may name any limit. */
  public static ApiKey read(Node node) {
    return read(node, Node::name);
  }

  /** Reads a key, with a reader for the names of the limits that it overrides. */
  public static ApiKey read(Node node, Function<Node, String> limitName) {
    Section key =
        node.section(
            "name",
            "sha256",
            "key",
            "plan",
            "org",
            "scopes",
            "expires",
            "blocked_until",
            "reset_day",
            "overrides");
    String plan = key.optional("plan", Node::text);
    String org = key.optional("org", Node::text);
    Set<String> scopes = Set.copyOf(key.each("scopes", Node::text));
    long expires = key.get("expires", KeyReader::instant, Long.MAX_VALUE);
    long blockedUntil = key.get("blocked_until", KeyReader::instant, 0L);
    int resetDay = key.get("reset_day", value -> value.integer(1, 31), 0);
    List<ApiKey.LimitOverride> overrides = key.each("overrides", item -> override(item, limitName));
    if (key.has("sha256") == key.has("key")) {
      throw node.mistake("give either 'sha256', the key's digest, or 'key', such as ${ACME_KEY}");
    }
    String digest =
        key.has("key") ? ApiKey.digest(key.node("key").text()) : digest(key.node("sha256"));
    return new ApiKey(
        key.required("name", Node::name),
        digest,
        plan,
        org,
        scopes,
        expires,
        blockedUntil,
        resetDay,
        overrides);
  }

  private static String digest(Node node) {
    if (!node.text().matches("[0-9A-Fa-f]{64}")) {
      throw node.mistake(
          "this is not 64 hex digits; make them with: printf %s \"$KEY\" | sha256sum");
    }
    return node.text().toLowerCase(Locale.ROOT);
  }

  private static ApiKey.LimitOverride override(Node node, Function<Node, String> limitName) {
    Section override = node.section("limit", "amount", "until");
    long until = override.get("until", KeyReader::instant, Long.MAX_VALUE);
    return new ApiKey.LimitOverride(
        override.required("limit", limitName),
        override.required("amount", value -> value.number(0, Units.MAX_AMOUNT)),
        until);
  }

  private static long instant(Node node) {
    return node.parse(Units::instantMillis);
  }
}
