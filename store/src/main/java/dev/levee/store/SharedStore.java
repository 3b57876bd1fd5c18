package dev.levee.store;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.MemoryConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.MemoryStore;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.Health;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.SlotMap;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreEventLoop;
import dev.levee.store.connection.StoreObserver;
import dev.levee.store.connection.TimeSource;
import dev.levee.store.connection.TopologyRefresher;
import dev.levee.store.decision.SharedDecisions;
import dev.levee.store.key.SharedKeys;
import dev.levee.store.pod.PodRegistry;
import dev.levee.store.usage.Fallback;
import dev.levee.store.usage.RedisLimits;
import io.netty.channel.EventLoop;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One service's state in Redis, for any thread. It connects in the background and never gives up,
 * so it can be opened and used whether or not Redis is there.
 */
public final class SharedStore {
  private static final long TEND_MILLIS = 1000;
  private static final long PATIENCE_MILLIS = 3000;

  private final StoreEventLoop loop;
  private final StoreContext context;
  private final ControlConnections control;
  private final Fallback fallback;
  private final SharedDecisions decisions;
  private final SharedKeys keys;
  private final TrafficCounts traffic;
  private final TrafficCounts overload;
  private final PodRegistry pods;
  private final SharedSecret secret;
  private final Map<EventLoop, RedisLimits> limits = new ConcurrentHashMap<>();

  private volatile boolean closed;

  SharedStore(
      Vertx vertx,
      RedisConfig config,
      String service,
      MemoryConfig memory,
      StoreObserver observer,
      TimeSource timing) {
    loop = new StoreEventLoop(vertx, StoreEventLoop.current(vertx));
    Health health = new Health(config, observer);
    KeyLayout layout = new KeyLayout(config.prefix(), service);
    context =
        new StoreContext(
            config, layout, new TopologyRefresher(loop, config, health), health, observer, timing);
    control = new ControlConnections(loop, context);
    fallback = new Fallback(context, memory.maxSubjects());
    decisions = new SharedDecisions(control, context, memory.maxDecisions());
    keys = new SharedKeys(control, context);
    traffic =
        new TrafficCounts(
            control, context, context.layout().traffic(), context.layout().trafficMinutes());
    overload = new TrafficCounts(control, context, context.layout().overload());
    pods = new PodRegistry(control, context);
    secret = new SharedSecret(control, context);
    loop.later(this::tendForever);
  }

  /** Returns at once. */
  public static SharedStore open(
      Vertx vertx,
      RedisConfig config,
      String service,
      MemoryConfig memory,
      StoreObserver observer) {
    return new SharedStore(vertx, config, service, memory, observer, TimeSource.real());
  }

  /**
   * The usage store of the calling event loop, which has a connection of its own to each master.
   */
  public LimitStore limits() {
    return limits.computeIfAbsent(
        StoreEventLoop.current(loop.vertx()),
        thread -> {
          RedisLimits made =
              new RedisLimits(new StoreEventLoop(loop.vertx(), thread), context, fallback);
          made.tend();
          return made;
        });
  }

  public SharedDecisions decisions() {
    return decisions;
  }

  public SharedKeys keys() {
    return keys;
  }

  public SharedSecret secret() {
    return secret;
  }

  public PodRegistry pods() {
    return pods;
  }

  public TrafficCounts traffic() {
    return traffic;
  }

  /** The requests that did not fit the app: refused if they were shed, allowed in shadow mode. */
  public TrafficCounts overload() {
    return overload;
  }

  /** What counts usage during an outage. */
  public MemoryStore local() {
    return fallback.local();
  }

  /** Keeps a hash on the service's secret in Redis, which is this one's if there is none yet. */
  public void shareSecret(KeyedHash hash) {
    secret.share(hash);
  }

  /** Whether some connection that is needed is down. */
  public boolean degraded() {
    return context.health().degraded();
  }

  /**
   * Succeeds once every connection has been tried and the decisions, keys and secret have been
   * read, or after three seconds. Requests that wait for this are counted in Redis from the first.
   */
  public Future<Void> settled() {
    return patiently(context.topology().refresh().compose(ignored -> loop.submit(this::tend)));
  }

  /**
   * Sends what is still waiting, for three seconds at most. Succeeds when the sockets have closed.
   */
  public Future<Void> close() {
    closed = true;
    List<Future<?>> last = new ArrayList<>(List.of(loop.submit(() -> decisions.tend().mapEmpty())));
    last.add(loop.submit(() -> pods.leave().mapEmpty()));
    limits.values().forEach(each -> last.add(each.close()));
    return patiently(Future.join(last))
        .compose(ignored -> patiently(loop.submit(this::disconnect)));
  }

  private Future<Void> disconnect() {
    context.health().close();
    context.topology().close();
    control.close();
    return loop.clientsClosed();
  }

  private void tendForever() {
    if (!closed) {
      loop.after(TEND_MILLIS, this::tendForever);
      // A slow informant must not hold up the chores, nor a new map wait for the next round.
      SlotMap before = context.topology().map();
      tend();
      context
          .topology()
          .refresh()
          .onSuccess(
              ignored -> {
                if (!closed && !context.topology().map().equals(before)) {
                  loop.later(this::tend);
                }
              });
    }
  }

  private Future<Void> tend() {
    control.connect();
    List<Future<?>> chores = new ArrayList<>(List.of(secret.tend(), decisions.tend(), keys.tend()));
    limits.values().forEach(each -> chores.add(each.tend()));
    return Future.join(chores).mapEmpty();
  }

  private Future<Void> patiently(Future<?> work) {
    Promise<Void> done = Promise.promise();
    work.onComplete(ignored -> done.tryComplete());
    loop.after(PATIENCE_MILLIS, done::tryComplete);
    return done.future();
  }
}
