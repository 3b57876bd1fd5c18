package dev.levee.core.config;

import dev.levee.core.net.Endpoint;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where Redis is, and what to do while it is unreachable.
 *
 * @param nodes the server, the sentinels, or some nodes of the cluster
 * @param prefix what every key and channel starts with
 * @param timeoutMillis how long a request waits for a Redis that says nothing
 */
public record RedisConfig(
    List<Endpoint> nodes,
    Topology topology,
    Login login,
    int database,
    @Nullable Tls tls,
    String prefix,
    long timeoutMillis,
    OnFailure onFailure) {

  private static final int PORT = 6379;
  private static final int SENTINEL_PORT = 26379;
  private static final long DEFAULT_TIMEOUT_MILLIS = 100;
  private static final String DEFAULT_PREFIX = "levee";

  /** How the servers are arranged. */
  public sealed interface Topology {}

  /** One server. */
  public record Standalone() implements Topology {}

  /** A master that sentinels name. The login is the sentinels' own. */
  public record Sentinel(String master, Login login) implements Topology {}

  /**
   * Keys spread over several masters.
   *
   * @param crossSlot whether one script call may carry several slots of a master
   */
  public record Cluster(boolean crossSlot) implements Topology {}

  /** An ACL user or, with no name, the default user. */
  public record Login(@Nullable String username, @Nullable String password) {
    public static final Login NONE = new Login(null, null);

    @Override
    public String toString() {
      return "Login[username=" + username + "]";
    }
  }

  /**
   * PEM files.
   *
   * @param ca whom to trust, in place of the JVM's authorities
   * @param cert with its {@code key}, for a server that asks for a client certificate
   */
  public record Tls(
      @Nullable Path ca, @Nullable Path cert, @Nullable Path key, boolean verifyHostname) {
    static final Tls DEFAULT = new Tls(null, null, null, true);
  }

  /** What a request under a limit meets during an outage. */
  public enum OnFailure {
    /** Each pod enforces the whole limit itself. */
    LOCAL,
    ALLOW,
    DENY
  }

  public static RedisConfig read(Node node) {
    if (!node.isMap()) {
      return at(node, new Standalone());
    }
    Section section =
        node.section(
            "url",
            "timeout",
            "on_failure",
            "username",
            "password",
            "database",
            "tls",
            "sentinel",
            "cluster",
            "cross_slot",
            "prefix");
    Topology topology = topology(section);
    long timeout = section.get("timeout", RedisConfig::timeout, DEFAULT_TIMEOUT_MILLIS);
    OnFailure onFailure =
        section.get("on_failure", value -> value.choice(OnFailure.class), OnFailure.LOCAL);
    String prefix = section.get("prefix", RedisConfig::prefix, DEFAULT_PREFIX);
    RedisConfig url = section.required("url", value -> at(value, topology));
    int database = section.get("database", value -> value.integer(0, 9999), url.database);
    if (database != 0 && topology instanceof Cluster) {
      node.reject("a cluster has only database 0; use 'prefix' to keep installations apart");
    }
    return new RedisConfig(
        url.nodes,
        topology,
        login(section, url.login),
        database,
        tls(section, url.tls),
        prefix,
        timeout,
        onFailure);
  }

  /**
   * One server, with the defaults.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static RedisConfig of(String url) {
    RedisUrl parsed = RedisUrl.parse(url, PORT);
    return of(parsed, List.of(parsed.endpoint()), new Standalone());
  }

  /**
   * These settings for another, single server, as {@code --redis} asks.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public RedisConfig withUrl(String url) {
    RedisConfig other = of(url);
    return new RedisConfig(
        other.nodes,
        other.topology,
        other.login,
        other.database,
        other.tls != null && tls != null ? tls : other.tls,
        prefix,
        timeoutMillis,
        onFailure);
  }

  /** The addresses, fit for a log. */
  @Override
  public String toString() {
    return nodes.stream().map(Endpoint::toString).collect(Collectors.joining(", "));
  }

  private static RedisConfig of(RedisUrl url, List<Endpoint> nodes, Topology topology) {
    return new RedisConfig(
        nodes,
        topology,
        url.login(),
        url.database(),
        url.tls() ? Tls.DEFAULT : null,
        DEFAULT_PREFIX,
        DEFAULT_TIMEOUT_MILLIS,
        OnFailure.LOCAL);
  }

  private static RedisConfig at(Node urls, Topology topology) {
    int port = topology instanceof Sentinel ? SENTINEL_PORT : PORT;
    List<RedisUrl> parsed =
        urls.items().stream().map(item -> item.parse(text -> RedisUrl.parse(text, port))).toList();
    if (parsed.isEmpty()) {
      throw urls.mistake("no address is given; write one like redis://redis:6379");
    }
    if (parsed.size() > 1 && topology instanceof Standalone) {
      throw urls.mistake(
          "several addresses need 'cluster: true' or 'sentinel: MASTER' beside 'url'; add one");
    }
    return of(parsed.get(0), parsed.stream().map(RedisUrl::endpoint).toList(), topology);
  }

  private static Topology topology(Section section) {
    boolean cluster = section.get("cluster", Node::flag, false);
    boolean crossSlot = section.get("cross_slot", Node::flag, true);
    Sentinel sentinel = section.optional("sentinel", RedisConfig::sentinel);
    if (cluster && sentinel != null) {
      section.node("cluster").reject("a cluster has no sentinels; remove one of the two keys");
    }
    return sentinel != null ? sentinel : cluster ? new Cluster(crossSlot) : new Standalone();
  }

  private static Sentinel sentinel(Node node) {
    if (!node.isMap()) {
      return new Sentinel(node.text(), Login.NONE);
    }
    Section section = node.section("master", "username", "password");
    Login login = login(section, Login.NONE);
    return new Sentinel(section.required("master", Node::text), login);
  }

  /** An empty value is none, so that {@code ${REDIS_PASSWORD:-}} can be left unset. */
  private static Login login(Section section, Login fromUrl) {
    String username = section.get("username", Node::text, "");
    String password = section.get("password", Node::verbatim, "");
    return new Login(
        username.isEmpty() ? fromUrl.username : username,
        password.isEmpty() ? fromUrl.password : password);
  }

  private static @Nullable Tls tls(Section parent, @Nullable Tls fromUrl) {
    Node node = parent.node("tls");
    if (!node.isMap()) {
      boolean on = parent.get("tls", Node::flag, fromUrl != null);
      if (!on && fromUrl != null) {
        node.reject("rediss:// asks for TLS; write redis://, or remove this line");
      }
      return on ? Tls.DEFAULT : null;
    }
    Section section = node.section("ca", "cert", "key", "verify_hostname");
    if (section.has("cert") != section.has("key")) {
      node.reject("a client certificate needs both 'cert' and 'key'; add the other");
    }
    return new Tls(
        section.optional("ca", Node::file),
        section.optional("cert", Node::file),
        section.optional("key", Node::file),
        section.get("verify_hostname", Node::flag, true));
  }

  private static long timeout(Node node) {
    long millis = node.millis();
    if (millis > Units.MINUTE) {
      throw node.mistake("requests would wait more than a minute for Redis; write it like 100ms");
    }
    return millis;
  }

  private static String prefix(Node node) {
    String prefix = node.text().replaceFirst(":$", "");
    if (!prefix.matches("[A-Za-z0-9_.:-]{1,64}")) {
      throw node.mistake("use up to 64 letters, digits and the signs _ . : -, like levee");
    }
    return prefix;
  }
}
