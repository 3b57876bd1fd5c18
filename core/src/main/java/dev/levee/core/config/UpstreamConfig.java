package dev.levee.core.config;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.overload.OverloadConfig;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The app: one server, or several to share the requests. docs/upstreams.md explains each key.
 *
 * @param servers empty if none is named, which only a sidecar minds
 * @param overload null if it is off
 */
public record UpstreamConfig(
    List<Entry> servers,
    Balance balance,
    @Nullable Health health,
    @Nullable OverloadConfig overload) {
  public static final int MAX_SERVERS = 256;

  /** A server as it is written. Its host may be a name with several addresses. */
  public record Entry(URI url, int weight) {}

  /** How a request's server is chosen. */
  public enum Balance {
    ROUND_ROBIN,
    LEAST_REQUESTS,
    IP_HASH
  }

  /**
   * An active health check.
   *
   * @param path null to check only that the server takes a connection
   */
  public record Health(@Nullable String path, long everyMillis, long timeoutMillis) {}

  public UpstreamConfig withServers(List<URI> urls) {
    return new UpstreamConfig(
        urls.stream().distinct().map(url -> new Entry(url, 1)).toList(), balance, health, overload);
  }

  /** Reads {@code overload}, and {@code upstream}: a URL, a list of servers, or a map. */
  static UpstreamConfig read(Section root) {
    OverloadConfig overload = root.optional("overload", OverloadConfig::read);
    Node node = root.node("upstream");
    if (!node.isMap()) {
      List<Entry> servers = root.get("upstream", UpstreamConfig::servers, List.of());
      return new UpstreamConfig(servers, Balance.ROUND_ROBIN, null, overload);
    }
    Section section = node.section("servers", "balance", "health");
    return new UpstreamConfig(
        section.get("servers", UpstreamConfig::servers, List.of()),
        section.get("balance", value -> value.choice(Balance.class), Balance.ROUND_ROBIN),
        section.optional("health", UpstreamConfig::health),
        overload);
  }

  private static List<Entry> servers(Node list) {
    if (list.items().isEmpty()) {
      throw list.mistake("the list is empty; give a server, like http://127.0.0.1:3000");
    }
    if (list.items().size() > MAX_SERVERS) {
      throw list.mistake("the list is too long; give at most " + MAX_SERVERS + " servers");
    }
    Set<URI> seen = new HashSet<>();
    return list.each(
        node -> {
          Entry server = server(node);
          if (!seen.add(server.url())) {
            throw node.mistake(server.url() + " is listed twice; list it once, with a weight");
          }
          return server;
        });
  }

  private static Entry server(Node node) {
    if (!node.isMap()) {
      return new Entry(node.parse(UpstreamConfig::url), 1);
    }
    Section section = node.section("url", "weight");
    int weight = section.get("weight", value -> value.integer(1, 1000), 1);
    return new Entry(section.required("url", url -> url.parse(UpstreamConfig::url)), weight);
  }

  private static Health health(Node node) {
    if (node.isText()) {
      throw node.mistake("a health check is a map; write it like { path: /healthz }");
    }
    Section section = node.section("path", "every", "timeout");
    return new Health(
        section.optional("path", UpstreamConfig::healthPath),
        section.get("every", UpstreamConfig::interval, 2 * Units.SECOND),
        section.get("timeout", Node::millis, 2 * Units.SECOND));
  }

  private static String healthPath(Node node) {
    if (!node.text().matches("/[!-~]*")) {
      throw node.mistake("'" + node.text() + "' is not a path; write it like /healthz");
    }
    return node.text();
  }

  private static long interval(Node node) {
    if (node.millis() < 100) {
      throw node.mistake("'" + node.text() + "' is too often; give 100ms or more");
    }
    return node.millis();
  }

  /**
   * Reads an app's URL, or its {@code host:port}.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static URI url(String text) {
    Matcher url =
        Pattern.compile("(?i)(?:(https?)://)?([a-z0-9.-]+|\\[[0-9a-f:.]+])(?::([0-9]{1,5}))?(/.*)?")
            .matcher(text.strip());
    int port = url.matches() && url.group(3) != null ? Integer.parseInt(url.group(3)) : -1;
    if (!url.matches()
        || port == 0
        || port > 65535
        || (url.group(1) == null && port < 0)
        || url.group(2).matches("[0-9]+")) {
      throw new IllegalArgumentException(
          "this is not an http or https URL of a host; write it like http://127.0.0.1:3000");
    }
    if (url.group(4) != null && !url.group(4).equals("/")) {
      throw new IllegalArgumentException(
          "the app gets each request's own path; remove '" + url.group(4) + "'");
    }
    try {
      return new URI(
          requireNonNullElse(url.group(1), "http").toLowerCase(Locale.ROOT),
          null,
          url.group(2),
          port,
          null,
          null,
          null);
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(
          "'" + url.group(2) + "' is not a host; write it like http://127.0.0.1:3000", e);
    }
  }

  @Override
  public String toString() {
    return servers.stream().map(server -> server.url().toString()).collect(Collectors.joining(","));
  }
}
