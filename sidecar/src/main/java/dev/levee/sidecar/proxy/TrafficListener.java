package dev.levee.sidecar.proxy;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.net.Endpoint;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.ssl.SslHandler;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetServer;
import io.vertx.core.net.NetServerOptions;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.ServerSSLOptions;
import io.vertx.core.net.SocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Accepts one event loop's share of the clients, and gives each connection its protocol. */
final class TrafficListener {
  /** How many connections past the cap may stay open to be told 503. Any more are just closed. */
  private static final int OVERFLOW = 1024;

  private static final int BACKLOG = 4096;

  private final ProxyVerticle loop;
  private final AtomicInteger connections;
  private final NetServer server;

  TrafficListener(
      ProxyVerticle loop,
      Vertx vertx,
      AtomicInteger connections,
      @Nullable Certificates certificates) {
    this.loop = loop;
    this.connections = connections;
    ProxyConfig config = loop.settings();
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
  }

  NetServer server() {
    return server;
  }

  Future<NetServer> listen(Endpoint bind) {
    return server.listen(
        bind.port() < 0
            ? SocketAddress.sharedRandomPort(-bind.port(), bind.host())
            : SocketAddress.inetSocketAddress(bind.port(), bind.host()));
  }

  private void accept(NetSocket socket) {
    Peer peer = Peer.of(socket);
    ChannelPipeline pipeline = Pipelines.takeOver(socket);
    int excess = connections.incrementAndGet() - loop.settings().maxConnections();
    loop.observer().connected();
    Pipelines.onClose(
        pipeline.channel(),
        () -> {
          connections.decrementAndGet();
          loop.observer().disconnected();
        });
    if (excess > OVERFLOW) {
      Pipelines.close(pipeline.channel());
      return;
    }
    SslHandler tls = pipeline.get(SslHandler.class);
    if (tls != null && "h2".equals(tls.applicationProtocol())) {
      Http2DownstreamConnection.serve(pipeline, loop, peer, excess > 0);
    } else {
      DownstreamConnection.serveHttp1(pipeline, loop, peer, excess > 0);
    }
  }
}
