package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.net.Endpoint;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.ssl.SslHandler;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.NetServer;
import io.vertx.core.net.NetServerOptions;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.ServerSSLOptions;
import io.vertx.core.net.SocketAddress;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Date;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's part of the proxy: its clients, its connections to the app, and the tick that
 * times them. A tick visits every client, which is far cheaper than a timer for each request.
 */
final class ProxyVerticle extends VerticleBase {
  /** How many connections past the cap may stay open to be told 503. Any more are just closed. */
  private static final int OVERFLOW = 1024;

  private static final int BACKLOG = 4096;

  /** While draining, how long an idle client has to send a request that was already on its way. */
  private static final long LAST_CALL_MILLIS = 1000;

  /** What all loops have in common. */
  record Shared(
      ProxyConfig config,
      int loops,
      Supplier<VerdictSource> judges,
      ProxyObserver observer,
      AtomicInteger connections) {}

  /** Something that counts the time it has waited. */
  interface Timed {
    void tick(long millis);
  }

  private final Shared shared;
  private final Endpoint bind;
  private final @Nullable Certificates certificates;
  private final Upstream firstApp;
  private final ClientSSLOptions trust;
  private final Set<Timed> timed = new LinkedHashSet<>();
  private final HeadWriter headWriter = new HeadWriter();
  private final ArrayDeque<ChannelHandlerContext> unflushed = new ArrayDeque<>();
  private final Runnable flushAll = this::flushAll;
  private boolean flushDue;
  private @Nullable NetServer server;
  private @Nullable UpstreamPool pool;
  private @Nullable VerdictSource judge;
  private volatile boolean draining;
  private long dateSecond;
  private String date = "";

  ProxyVerticle(
      Shared shared,
      Endpoint bind,
      @Nullable Certificates certificates,
      Upstream app,
      ClientSSLOptions trust) {
    this.shared = shared;
    this.bind = bind;
    this.certificates = certificates;
    this.firstApp = app;
    this.trust = trust;
  }

  @Override
  public Future<?> start() {
    ProxyConfig config = settings();
    judge = shared.judges().get();
    pool =
        new UpstreamPool(this, new UpstreamConnector(this, vertx, trust), firstApp, shared.loops());
    long tickMillis = tickMillis(config);
    vertx.setPeriodic(tickMillis, id -> tick(tickMillis));

    NetServerOptions options =
        new NetServerOptions()
            .setAcceptBacklog(BACKLOG)
            .setTcpKeepAlive(true)
            .setUseProxyProtocol(config.proxyProtocol())
            .setProxyProtocolTimeout(config.headerTimeoutMillis())
            .setProxyProtocolTimeoutUnit(TimeUnit.MILLISECONDS);
    if (certificates != null) {
      ServerSSLOptions tls = certificates.options();
      options
          .setSsl(true)
          .setUseAlpn(true)
          .setKeyCertOptions(tls.getKeyCertOptions())
          .setSslHandshakeTimeout(config.headerTimeoutMillis())
          .setSslHandshakeTimeoutUnit(TimeUnit.MILLISECONDS);
      options.getSslOptions().setApplicationLayerProtocols(tls.getApplicationLayerProtocols());
    }
    server =
        vertx
            .createNetServer(options)
            .connectHandler(this::accept)
            // Port scans and TCP health checks fail their handshakes all day.
            .exceptionHandler(handshakeFailure -> {});
    return server.listen(
        bind.port() < 0
            ? SocketAddress.sharedRandomPort(-bind.port(), bind.host())
            : SocketAddress.inetSocketAddress(bind.port(), bind.host()));
  }

  /** A timeout fires at most one tick late. */
  private static long tickMillis(ProxyConfig config) {
    long shortest =
        LongStream.of(
                config.connectTimeoutMillis(),
                config.responseTimeoutMillis(),
                config.headerTimeoutMillis(),
                config.bodyTimeoutMillis(),
                config.idleTimeoutMillis(),
                config.streamTimeoutMillis(),
                config.upstreamIdleTimeoutMillis())
            .min()
            .orElseThrow();
    return Math.max(10, Math.min(250, shortest / 4));
  }

  private void tick(long millis) {
    for (Timed each : timed.toArray(Timed[]::new)) {
      each.tick(millis);
    }
    pool().tick(millis);
  }

  private void accept(NetSocket socket) {
    Peer peer = Peer.of(socket);
    ChannelPipeline pipeline = Pipelines.takeOver(socket);
    int excess = shared.connections().incrementAndGet() - settings().maxConnections();
    observer().connected();
    Pipelines.onClose(
        pipeline.channel(),
        () -> {
          shared.connections().decrementAndGet();
          observer().disconnected();
        });
    if (excess > OVERFLOW) {
      Pipelines.close(pipeline.channel());
      return;
    }
    SslHandler tls = pipeline.get(SslHandler.class);
    if (tls != null && "h2".equals(tls.applicationProtocol())) {
      Http2DownstreamConnection.serve(pipeline, this, peer, excess > 0);
    } else {
      DownstreamConnection.serveHttp1(pipeline, this, peer, excess > 0);
    }
  }

  /**
   * Flushes once the loop has read all sockets that are ready. Writes that follow one another wake
   * the peer once, and keep the kernel's code in the processor's cache.
   */
  void flushSoon(ChannelHandlerContext connection) {
    unflushed.add(connection);
    if (!flushDue) {
      flushDue = true;
      connection.executor().execute(flushAll);
    }
  }

  private void flushAll() {
    flushDue = false;
    // Those that a flush adds wait for the next task, so that reading is never starved.
    for (int count = unflushed.size(); count > 0; count--) {
      unflushed.remove().flush();
    }
  }

  /** Times something until its channel closes or its handler is removed. */
  void watch(Timed subject) {
    timed.add(subject);
  }

  void unwatch(Timed subject) {
    timed.remove(subject);
  }

  /** Any thread may call this. */
  void moveTo(Upstream app) {
    context.runOnContext(unused -> pool().moveTo(app));
  }

  /** From now on, each response tells its client to reconnect. Any thread may call this. */
  void endKeepAlive() {
    draining = true;
  }

  boolean draining() {
    return draining;
  }

  /** How long a client may stay with no request. */
  long idleMillis() {
    long usual = settings().idleTimeoutMillis();
    return draining ? Math.min(usual, LAST_CALL_MILLIS) : usual;
  }

  /** The {@code Date} for a reply of Levee's own. */
  String date() {
    Instant now = Instant.ofEpochMilli(System.currentTimeMillis());
    if (now.getEpochSecond() != dateSecond) {
      dateSecond = now.getEpochSecond();
      date = DateFormatter.format(Date.from(now));
    }
    return date;
  }

  ProxyConfig settings() {
    return shared.config();
  }

  VerdictSource judge() {
    return requireNonNull(judge);
  }

  ProxyObserver observer() {
    return shared.observer();
  }

  ContextInternal context() {
    return (ContextInternal) context;
  }

  HeadWriter headWriter() {
    return headWriter;
  }

  NetServer server() {
    return requireNonNull(server);
  }

  UpstreamPool pool() {
    return requireNonNull(pool);
  }
}
