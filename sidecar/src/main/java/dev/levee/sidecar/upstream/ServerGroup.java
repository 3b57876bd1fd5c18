package dev.levee.sidecar.upstream;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.config.UpstreamConfig;
import dev.levee.core.net.Address;
import dev.levee.core.overload.LoadShedder;
import dev.levee.core.overload.OverloadConfig;
import dev.levee.core.upstream.Balancer;
import dev.levee.sidecar.upstream.UpstreamServer.Location;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.ClientSSLOptions;
import java.net.InetAddress;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The app's servers, as the config and DNS name them now. A server that stays listed keeps its
 * health, capacity and connections through every change. All event loops share the group.
 */
public final class ServerGroup {
  private static final Logger LOG = LoggerFactory.getLogger(ServerGroup.class);
  private static final long TICK_MILLIS = 100;
  private static final long DNS_MILLIS = 2000;

  private final Vertx vertx;
  private final MeterRegistry registry;
  private final ServerNames names;
  private final ShedCounts shed;
  private final ShedCounts shedInShadow;
  private volatile Balancer<UpstreamServer> balancer =
      new Balancer<>(List.of(), UpstreamConfig.Balance.ROUND_ROBIN);

  private UpstreamConfig config;
  private Map<String, ServerWatch> watches = Map.of();

  /** Null unless the group runs. Most configs never need a checker. */
  private @Nullable Supplier<HealthChecker> newChecker;

  private @Nullable HealthChecker checker;
  private long timer = -1;
  private long nextLookUpMillis;

  public ServerGroup(Vertx vertx, UpstreamConfig config, MeterRegistry registry) {
    this(vertx, config, registry, InetAddress::getAllByName);
  }

  ServerGroup(
      Vertx vertx, UpstreamConfig config, MeterRegistry registry, ServerNames.Resolver resolver) {

    this.vertx = vertx;
    this.registry = registry;
    this.names = new ServerNames(vertx, resolver, this::rebuild);
    this.shed = new ShedCounts(registry, "enforce");
    this.shedInShadow = new ShedCounts(registry, "shadow");
    this.config = config;
    names.follow(config);
    rebuild();
  }

  /** Starts the look-ups, the health checks and the shedders' clock. */
  public synchronized void start(ProxyConfig proxy, ClientSSLOptions trust) {
    newChecker = () -> new HealthChecker(vertx, proxy, trust);
    schedule();
  }

  public synchronized void follow(UpstreamConfig next) {
    if (next.equals(config)) {
      return;
    }
    config = next;
    names.follow(next);
    watches.values().forEach(ServerWatch::resetChecks);
    rebuild();
    schedule();
  }

  /** The server for a request, or null if it has tried them all. */
  public @Nullable UpstreamServer choose(Address client, Collection<UpstreamServer> tried) {
    Balancer<UpstreamServer> current = balancer;
    return current.servers().size() == 1 && tried.isEmpty()
        ? current.servers().get(0)
        : current.choose(client, tried, nowMillis());
  }

  public boolean isAvailable(UpstreamServer server) {
    return !server.isRetired() && server.health().isAvailable(nowMillis());
  }

  public void onAnswered(UpstreamServer server) {
    server.requests.increment();
    server.health().onSuccess(nowMillis());
  }

  /** The server answered 5xx, broke off or timed out. */
  public void onFailed(UpstreamServer server) {
    server.requests.increment();
    server.failures.increment();
    server.health().onFailure(balancer.mayEject(nowMillis()), nowMillis());
  }

  public void onUnreachable(UpstreamServer server) {
    server.requests.increment();
    server.failures.increment();
    server.health().onUnreachable(nowMillis());
  }

  public ShedCounts shed() {
    return shed;
  }

  public ShedCounts shedInShadow() {
    return shedInShadow;
  }

  public synchronized Future<Void> close() {
    newChecker = null;
    vertx.cancelTimer(timer);
    return checker == null ? Future.succeededFuture() : checker.close();
  }

  private synchronized void rebuild() {
    Map<String, ServerWatch> before = new HashMap<>(watches);
    Map<String, ServerWatch> after = new LinkedHashMap<>();
    for (UpstreamConfig.Entry entry : config.servers()) {
      for (Location location : names.locate(entry.url())) {
        String name = location.endpoint().toString();
        if (!after.containsKey(name) && after.size() < UpstreamConfig.MAX_SERVERS) {
          ServerWatch watch = keepOrReplace(before.remove(name), location);
          watch.server().setWeight(entry.weight());
          protect(watch.server());
          after.put(name, watch);
        }
      }
    }
    if (!watches.isEmpty() && !watches.keySet().equals(after.keySet())) {
      LOG.info("the app's servers are now {}", String.join(", ", after.keySet()));
    }
    watches = after;
    balancer =
        new Balancer<>(after.values().stream().map(ServerWatch::server).toList(), config.balance());
    // Last, so that the requests that waited for them choose from the new list.
    before.values().forEach(ServerWatch::close);
  }

  private ServerWatch keepOrReplace(@Nullable ServerWatch watch, Location location) {
    if (watch != null && watch.server().location().equals(location)) {
      return watch;
    }
    if (watch != null) {
      // Its metrics have the same labels as those of its successor.
      watch.close();
    }
    return new ServerWatch(new UpstreamServer(location), registry);
  }

  private void protect(UpstreamServer server) {
    OverloadConfig wanted = config.overload();
    LoadShedder shedder = server.shedder();
    if (wanted == null) {
      server.setShedder(null);
    } else if (shedder != null && shedder.isShadow() == wanted.shadow()) {
      shedder.configure(wanted);
    } else {
      ShedCounts counts = wanted.shadow() ? shedInShadow : shed;
      server.setShedder(
          new LoadShedder(wanted, new SplittableRandom(), counts::add, System.nanoTime()));
    }
  }

  private void schedule() {
    vertx.cancelTimer(timer);
    nextLookUpMillis = nowMillis();
    if (newChecker != null) {
      timer =
          vertx.setPeriodic(
              1, config.overload() == null ? TICK_MILLIS : LoadShedder.TICK_MILLIS, id -> tick());
    }
  }

  private synchronized void tick() {
    if (newChecker == null) {
      return;
    }
    long nowMillis = nowMillis();
    if (nowMillis >= nextLookUpMillis) {
      nextLookUpMillis = nowMillis + DNS_MILLIS;
      names.refresh();
    }
    UpstreamConfig.Health health = config.health();
    boolean anyAvailable = balancer.servers().stream().anyMatch(this::isAvailable);
    for (ServerWatch watch : watches.values()) {
      if (health == null) {
        watch.server().health().forgetChecks();
      } else {
        if (checker == null) {
          checker = newChecker.get();
        }
        watch.check(checker, health, nowMillis);
      }
      watch.tick(anyAvailable, System.nanoTime());
    }
  }

  private static long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }
}
