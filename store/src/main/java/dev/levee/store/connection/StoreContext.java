package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.redis.client.RedisConnection;
import io.vertx.redis.client.Response;
import java.util.List;

/** What all parts of one store have in common. */
public record StoreContext(
    RedisConfig config,
    KeyLayout layout,
    TopologyRefresher topology,
    Health health,
    StoreObserver observer,
    TimeSource time) {

  RedisClientFactory clientFactory() {
    return new RedisClientFactory(config.login(), config.database(), config.tls());
  }

  public boolean isCluster() {
    return config.topology() instanceof RedisConfig.Cluster;
  }

  /**
   * Tests a new connection with a script on a key of its server. While that key's slot migrates,
   * the script runs without a key.
   */
  public Future<Response> probe(LuaScript script, Endpoint server, RedisConnection connection) {
    List<String> key = topology.map().tagOn(server).map(layout::probe).stream().toList();
    return connection
        .send(script.request(key, List.of(), true))
        .recover(
            error ->
                String.valueOf(error.getMessage()).startsWith("ASK ")
                    ? connection.send(script.request(List.of(), List.of(), true))
                    : Future.failedFuture(error));
  }

  public LuaScript script(String... files) {
    return LuaScript.of(time.lua(), files);
  }
}
