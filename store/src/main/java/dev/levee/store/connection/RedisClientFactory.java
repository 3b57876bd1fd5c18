package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.net.NetClientOptions;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import io.vertx.redis.client.ProtocolVersion;
import io.vertx.redis.client.Redis;
import io.vertx.redis.client.RedisOptions;
import java.util.Objects;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a Redis client for one connection to one server. The library's own Sentinel and Cluster
 * clients have no deadlines and keep dead sockets, so {@link TopologyRefresher} and {@link
 * SlotRouter} do that part.
 */
record RedisClientFactory(RedisConfig.Login login, int database, RedisConfig.@Nullable Tls tls) {
  /** A cluster connection can have one call in flight for each of 16,384 slots. */
  private static final int MAX_PIPELINED = 20_000;

  private static final int MAX_MESSAGE_LENGTH = 240;

  Future<Redis> client(StoreEventLoop loop, Endpoint server) {
    // java.net.URI finds no host in a name like Compose's redis_1.
    Future<String> host =
        server.host().contains("_")
            ? loop.resolve(server.host())
            : Future.succeededFuture(server.host());
    return host.map(
        name -> Redis.createClient(loop.vertx(), options(new Endpoint(name, server.port()))));
  }

  /** The cause in one line, with the fix where there is a usual one, and no password. */
  String explain(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null && root.getCause().getMessage() != null) {
      root = root.getCause();
    }
    String text = Objects.requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
    // Redis quotes the arguments of a command that it does not know.
    text = text.replaceFirst("(?s)(, with args| script: |\n).*", "").strip();
    if (login.password() != null) {
      text = text.replace(login.password(), "***");
    }
    text = text.substring(0, Math.min(text.length(), MAX_MESSAGE_LENGTH));
    if (text.contains("WRONGPASS") || text.contains("NOAUTH")) {
      return "it refused the login; check redis.username and redis.password";
    }
    if (text.contains("READONLY")) {
      return "it is a replica (READONLY); give the master's address, or use redis.sentinel";
    }
    if (text.contains("OOM ")) {
      return "its memory is full (OOM); raise maxmemory";
    }
    if (text.startsWith("MOVED") || text.startsWith("CROSSSLOT")) {
      return "another node of its cluster has the keys; check that redis.cluster is true";
    }
    if (text.startsWith("TRYAGAIN")) {
      return "the slot of the decisions and keys is stuck in a migration (TRYAGAIN); finish it with"
          + " redis-cli --cluster fix";
    }
    if (failure instanceof SSLException) {
      return "TLS failed (" + text + "); check redis.tls";
    }
    return text.equals("CONNECTION_CLOSED") ? "the connection closed" : text;
  }

  private RedisOptions options(Endpoint server) {
    NetClientOptions net = new NetClientOptions().setTcpNoDelay(true).setTcpKeepAlive(true);
    if (tls != null) {
      net.setSsl(true).setHostnameVerificationAlgorithm(tls.verifyHostname() ? "HTTPS" : "");
      if (tls.ca() != null) {
        net.setTrustOptions(new PemTrustOptions().addCertPath(tls.ca().toString()));
      }
      if (tls.cert() != null && tls.key() != null) {
        net.setKeyCertOptions(
            new PemKeyCertOptions()
                .setCertPath(tls.cert().toString())
                .setKeyPath(tls.key().toString()));
      }
    }
    String scheme = tls == null ? "redis://" : "rediss://";
    return new RedisOptions()
        .setConnectionString(scheme + server + (database == 0 ? "" : "/" + database))
        .setUser(login.username())
        .setPassword(login.username() != null && login.password() == null ? "" : login.password())
        .setNetClientOptions(net)
        .setPreferredProtocolVersion(ProtocolVersion.RESP2)
        .setClientId(false)
        .setMaxPoolSize(1)
        .setPoolCleanerInterval(-1)
        .setMaxWaitingHandlers(MAX_PIPELINED);
  }
}
