package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.sidecar.upstream.ServerGroup;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.DateFormatter;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.NetServer;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Date;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's part of the proxy: its clients, its connections to the app, and the tick that
 * times them. A tick visits every client, which is far cheaper than a timer for each request.
 */
final class ProxyVerticle extends VerticleBase {
  /** While draining, how long an idle client has to send a request that was already on its way. */
  private static final long LAST_CALL_MILLIS = 1000;

  /** What all loops have in common. */
  record Shared(
      ProxyConfig config,
      int loops,
      ServerGroup servers,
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
  private final ClientSSLOptions trust;
  private final Set<Timed> timed = new LinkedHashSet<>();
  private final HeadWriter headWriter = new HeadWriter();
  private final ArrayDeque<ChannelHandlerContext> unflushed = new ArrayDeque<>();
  private final ResendBuffer.Budget resendBudget = new ResendBuffer.Budget();
  private final Runnable flushAll = this::flushAll;
  private boolean flushDue;
  private @Nullable TrafficListener listener;
  private @Nullable UpstreamPool pool;
  private @Nullable VerdictSource judge;
  private volatile boolean draining;
  private long dateSecond;
  private String date = "";

  ProxyVerticle(
      Shared shared, Endpoint bind, @Nullable Certificates certificates, ClientSSLOptions trust) {
    this.shared = shared;
    this.bind = bind;
    this.certificates = certificates;
    this.trust = trust;
  }

  @Override
  public Future<?> start() {
    ProxyConfig config = settings();
    judge = shared.judges().get();
    pool = new UpstreamPool(this, new UpstreamConnector(this, vertx, trust), shared.loops());
    long tickMillis = tickMillis(config);
    vertx.setPeriodic(tickMillis, id -> tick(tickMillis));

    listener = new TrafficListener(this, vertx, shared.connections(), certificates);
    return listener.listen(bind);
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

  ServerGroup servers() {
    return shared.servers();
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
    return listener().server();
  }

  TrafficListener listener() {
    return requireNonNull(listener);
  }

  ResendBuffer.Budget resendBudget() {
    return resendBudget;
  }

  UpstreamPool pool() {
    return requireNonNull(pool);
  }
}
