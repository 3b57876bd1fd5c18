package dev.levee.sidecar.proxy;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.config.TlsConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.sidecar.upstream.ServerGroup;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The traffic port: asks a judge about each request, and forwards it or answers in its place. */
public final class Proxy {
  /** Vert.x gives all servers that ask for the same negative port one free port to share. */
  private static final AtomicInteger FREE_PORT_GROUPS = new AtomicInteger(-1000);

  private final Vertx vertx;
  private final ProxyConfig config;
  private final List<ProxyVerticle> loops = new CopyOnWriteArrayList<>();
  private volatile String deployment = "";
  private volatile @Nullable Certificates certificates;

  private Proxy(Vertx vertx, ProxyConfig config) {
    this.vertx = vertx;
    this.config = config;
  }

  /**
   * Starts to listen. Each event loop asks for its judge once, with its context current. A TLS file
   * that cannot be used fails the start with a message for the user.
   */
  public static Future<Proxy> start(
      Vertx vertx,
      Endpoint listen,
      ServerGroup servers,
      ProxyConfig config,
      @Nullable TlsConfig tls,
      Supplier<VerdictSource> judges,
      ProxyObserver observer) {
    Proxy proxy = new Proxy(vertx, config);
    int count = config.loops(Runtime.getRuntime().availableProcessors());
    Endpoint bind =
        listen.port() != 0
            ? listen
            : new Endpoint(listen.host(), FREE_PORT_GROUPS.decrementAndGet());
    ProxyVerticle.Shared shared =
        new ProxyVerticle.Shared(config, count, servers, judges, observer, new AtomicInteger());
    return vertx
        .executeBlocking(
            () -> {
              proxy.certificates = tls == null ? null : Certificates.read(vertx, tls);
              return Certificates.trust(vertx, config.upstreamCa());
            })
        .onSuccess(trust -> servers.start(config, trust))
        .compose(
            trust ->
                vertx.deployVerticle(
                    () -> proxy.add(new ProxyVerticle(shared, bind, proxy.certificates, trust)),
                    new DeploymentOptions().setInstances(count)))
        .map(
            deployment -> {
              proxy.deployment = deployment;
              return proxy;
            });
  }

  private ProxyVerticle add(ProxyVerticle loop) {
    loops.add(loop);
    return loop;
  }

  public int port() {
    return loops.get(0).server().actualPort();
  }

  /**
   * Reads the files again and serves new connections with them. Gives whether they had changed. If
   * they cannot be used, fails with a message for the user and keeps the certificate in force.
   */
  public Future<Boolean> certificates(TlsConfig tls) {
    Certificates current = certificates;
    if (current == null) {
      return Future.failedFuture(new IllegalStateException("turning TLS on needs a restart"));
    }
    return vertx
        .executeBlocking(() -> current.reread(vertx, tls))
        .map(
            next -> {
              certificates = next;
              loops.forEach(loop -> loop.listener().use(next));
              return !next.equals(current);
            });
  }

  /**
   * Keeps accepting for {@code drain_delay}, then lets the requests under way finish for up to
   * {@code drain_timeout}, then closes.
   */
  public Future<Void> drain() {
    loops.forEach(ProxyVerticle::endKeepAlive);
    Duration timeout = Duration.ofMillis(config.drainTimeoutMillis());
    return vertx
        .timer(Math.max(1, config.drainDelayMillis()))
        .compose(
            due ->
                Future.join(loops.stream().map(loop -> loop.server().shutdown(timeout)).toList()))
        .eventually(this::close)
        .mapEmpty();
  }

  /** Cuts every connection at once. */
  public Future<Void> close() {
    return vertx.deploymentIDs().contains(deployment)
        ? vertx.undeploy(deployment)
        : Future.succeededFuture();
  }
}
