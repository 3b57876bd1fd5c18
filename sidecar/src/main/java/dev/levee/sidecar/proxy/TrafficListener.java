package dev.levee.sidecar.proxy;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
import dev.levee.core.net.Endpoint;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.ssl.SslHandler;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetServer;
import io.vertx.core.net.NetServerOptions;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.SocketAddress;
import java.util.List;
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
  private final @Nullable AddressSet proxyHeaderSenders;
  private volatile @Nullable Certificates certificates;

  TrafficListener(
      ProxyVerticle loop,
      Vertx vertx,
      AtomicInteger connections,
      @Nullable Certificates certificates) {
    this.loop = loop;
    this.connections = connections;
    this.certificates = certificates;
    List<AddressRange> senders = loop.settings().proxyProtocolFrom();
    this.proxyHeaderSenders = senders == null ? null : new AddressSet(senders);
    this.server =
        vertx
            .createNetServer(new NetServerOptions().setAcceptBacklog(BACKLOG).setTcpKeepAlive(true))
            .connectHandler(this::accept);
  }

  /** Serves new connections with another certificate. Any thread may call this. */
  void use(Certificates renewed) {
    certificates = renewed;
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
    Address address = Peer.addressOf(socket);
    ChannelPipeline pipeline = Pipelines.takeOver(socket);
    boolean proxyProtocol = loop.settings().proxyProtocol();
    if (!proxyProtocol && certificates == null) {
      serve(pipeline, new Peer(address, false));
      return;
    }
    ConnectionSetup setup =
        new ConnectionSetup(loop, pipeline, address, certificates, peer -> serve(pipeline, peer));
    if (proxyProtocol) {
      setup.expectProxyHeader(proxyHeaderSenders);
    } else {
      setup.expectNoProxyHeader();
    }
  }

  private void serve(ChannelPipeline pipeline, Peer peer) {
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
    if (tls != null && "h2".equals(tls.engine().getApplicationProtocol())) {
      Http2DownstreamConnection.serve(pipeline, loop, peer, excess > 0);
    } else {
      DownstreamConnection.serveHttp1(pipeline, loop, peer, excess > 0);
    }
  }
}
