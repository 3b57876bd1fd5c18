package dev.levee.sidecar;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.config.Config;
import dev.levee.core.config.TlsConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Futures;
import dev.levee.runtime.Listeners;
import dev.levee.runtime.Outage;
import dev.levee.sidecar.proxy.Proxy;
import dev.levee.sidecar.proxy.ProxyObserver;
import dev.levee.sidecar.proxy.VerdictSource;
import dev.levee.sidecar.upstream.ServerGroup;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The proxy as the config in force describes it. Certificate files are read again every two
 * seconds.
 */
final class TrafficPort implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TrafficPort.class);
  private static final long CERTIFICATE_MILLIS = 2000;

  private final Vertx vertx;
  private final ServerGroup servers;
  private final Proxy proxy;
  private final Endpoint address;
  private final long timer;
  private final Outage certificateTrouble =
      new Outage(LOG, "the TLS certificate", "the last good one stays in use");
  private final AtomicBoolean reading = new AtomicBoolean();
  private volatile @Nullable TlsConfig tls;

  TrafficPort(
      Vertx vertx,
      Config config,
      MeterRegistry registry,
      Supplier<VerdictSource> judges,
      ProxyObserver observer) {
    this.vertx = vertx;
    this.tls = config.tls();
    this.servers = new ServerGroup(vertx, config.upstream(), registry);
    try {
      proxy =
          Futures.join(
              Proxy.start(
                  vertx, config.listen(), servers, config.proxy(), config.tls(), judges, observer));
    } catch (CompletionException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      throw cause instanceof IOException
          ? Listeners.failure(config.listen(), "listen", cause)
          : Failure.usage(String.valueOf(cause.getMessage()));
    }
    address = new Endpoint(config.listen().host(), proxy.port());
    timer = tls == null ? -1 : vertx.setPeriodic(CERTIFICATE_MILLIS, due -> readCertificate());
    Gauge.builder("levee.certificate.failing", () -> certificateTrouble.underWay() ? 1 : 0)
        .description("1 while the TLS files cannot be used")
        .register(registry);
  }

  /** Fails with a {@link Failure} if there is no app, or the app is this sidecar. */
  static void checkUpstream(Config config) {
    if (config.upstream().servers().isEmpty()) {
      throw Failure.usage(
          "no upstream is set; give your app's address, as in 'upstream: http://127.0.0.1:3000' or with --upstream");
    }
    config.upstream().servers().forEach(server -> checkIsElsewhere(server.url(), config));
  }

  private static void checkIsElsewhere(URI upstream, Config config) {
    String host = upstream.getHost().replace("localhost", "127.0.0.1");
    boolean here =
        host.equals(config.listen().host())
            || (host.equals("127.0.0.1")
                && config.listen().host().matches("0\\.0\\.0\\.0|::|localhost"));
    if (here && upstream.getPort() == config.listen().port()) {
      throw Failure.usage(
          "the upstream "
              + upstream
              + " is where Levee itself would listen; give Levee another port, with 'listen' or --listen");
    }
  }

  ServerGroup servers() {
    return servers;
  }

  Endpoint address() {
    return address;
  }

  synchronized void follow(Config config) {
    servers.follow(config.upstream());
    if (tls != null && config.tls() != null) {
      tls = config.tls();
    }
  }

  /** Lets the requests under way finish. */
  @Override
  public void close() {
    vertx.cancelTimer(timer);
    Futures.join(proxy.drain().eventually(servers::close));
  }

  private void readCertificate() {
    if (reading.compareAndSet(false, true)) {
      proxy
          .certificates(requireNonNull(tls))
          .onComplete(
              read -> {
                if (read.failed()) {
                  certificateTrouble.begin(String.valueOf(read.cause().getMessage()));
                } else {
                  certificateTrouble.end();
                  if (read.result()) {
                    LOG.info("reloaded the TLS certificate");
                  }
                }
                reading.set(false);
              });
    }
  }
}
