package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;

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

  public LuaScript script(String... files) {
    return LuaScript.of(time.lua(), files);
  }
}
