package dev.levee.store.connection;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Request;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the slot map current by asking a sentinel or a cluster node. Any thread may read it. */
public final class TopologyRefresher {
  private final StoreEventLoop loop;
  private final RedisConfig config;
  private final RedisClientFactory clientFactory;
  private final Health health;
  private final SingleFlight refreshes = new SingleFlight(() -> ask(candidates().size()));

  private volatile SlotMap map;
  private @Nullable PipelinedConnection informant;
  private int turn;
  private boolean closed;

  public TopologyRefresher(StoreEventLoop loop, RedisConfig config, Health health) {
    this.loop = loop;
    this.config = config;
    this.health = health;
    RedisConfig.Login login =
        config.topology() instanceof RedisConfig.Sentinel sentinel
            ? sentinel.login()
            : config.login();
    clientFactory = new RedisClientFactory(login, 0, config.tls());
    map = isFixed() ? SlotMap.of(config.nodes().get(0)) : SlotMap.UNKNOWN;
  }

  public SlotMap map() {
    return map;
  }

  /** Never fails: the last map stands while nobody can be asked. */
  public Future<Void> refresh() {
    return isFixed() ? Future.succeededFuture() : loop.submit(refreshes::run);
  }

  public void close() {
    closed = true;
    moveOn();
  }

  private Future<Void> ask(int tries) {
    if (closed) {
      return Future.succeededFuture();
    }
    if (informant == null) {
      List<Endpoint> candidates = candidates();
      Endpoint next = candidates.get(Math.floorMod(turn++, candidates.size()));
      informant =
          new PipelinedConnection(
              loop,
              clientFactory,
              next,
              PipelinedConnection.CONNECT_MILLIS,
              new PipelinedConnection.Purpose() {});
    }
    return query(informant)
        .transform(
            answer -> {
              if (answer.succeeded()) {
                map = answer.result();
                health.up(this);
                if (health.degraded()) {
                  // This informant may be cut off from the others, and know only the old master.
                  moveOn();
                }
                return Future.succeededFuture();
              }
              moveOn();
              if (tries > 1) {
                return ask(tries - 1);
              }
              if (map.ranges().isEmpty()) {
                String cause =
                    clientFactory.explain(answer.cause()).replaceFirst(".* is unavailable: ", "");
                health.down(this, config.toString(), cause);
              }
              return Future.succeededFuture();
            });
  }

  private Future<SlotMap> query(PipelinedConnection link) {
    if (config.topology() instanceof RedisConfig.Sentinel sentinel) {
      return link.send(
              Request.cmd(Command.SENTINEL).arg("get-master-addr-by-name").arg(sentinel.master()))
          .compose(
              reply ->
                  reply == null
                      ? Future.failedFuture(
                          "the sentinels know no master '"
                              + sentinel.master()
                              + "'; check redis.sentinel")
                      : Future.succeededFuture(
                          SlotMap.of(
                              new Endpoint(reply.get(0).toString(), reply.get(1).toInteger()))));
    }
    return link.send(Request.cmd(Command.CLUSTER).arg("SLOTS"))
        .compose(
            reply ->
                reply.size() == 0
                    ? Future.failedFuture("the cluster has no slots assigned")
                    : Future.succeededFuture(SlotMap.read(reply, link.server())));
  }

  private List<Endpoint> candidates() {
    return config.topology() instanceof RedisConfig.Cluster
        ? Stream.concat(config.nodes().stream(), map.masters().stream()).distinct().toList()
        : config.nodes();
  }

  private void moveOn() {
    PipelinedConnection last = informant;
    informant = null;
    if (last != null) {
      last.close();
    }
  }

  private boolean isFixed() {
    return config.topology() instanceof RedisConfig.Standalone;
  }
}
