package dev.levee.store;

import dev.levee.core.config.RedisConfig;

/** What all parts of one {@link SharedStore} have in common. */
record Site(
    RedisConfig config,
    KeyLayout layout,
    Locator locator,
    Health health,
    StoreObserver observer,
    Timing timing) {

  Dialer dialer() {
    return new Dialer(config.login(), config.database(), config.tls());
  }

  boolean isCluster() {
    return config.topology() instanceof RedisConfig.Cluster;
  }

  Script script(String... files) {
    return Script.of(timing.lua(), files);
  }
}
