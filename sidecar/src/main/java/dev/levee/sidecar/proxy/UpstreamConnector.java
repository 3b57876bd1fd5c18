package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.net.Address;
import dev.levee.sidecar.upstream.UpstreamServer;
import io.netty.channel.ChannelPipeline;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.ConnectOptions;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetClientOptions;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;

/** Opens connections to the app, on the event loop that asks. */
final class UpstreamConnector {
  private final NetClient client;
  private final ClientSSLOptions http1Tls;
  private final ClientSSLOptions http2Tls;

  UpstreamConnector(ProxyVerticle loop, Vertx vertx, ClientSSLOptions trust) {
    int timeoutMillis = (int) Math.min(Integer.MAX_VALUE, loop.settings().connectTimeoutMillis());
    this.client =
        vertx.createNetClient(
            new NetClientOptions().setConnectTimeout(timeoutMillis).setTcpKeepAlive(true));
    this.http1Tls =
        trust
            .copy()
            .setSslHandshakeTimeout(timeoutMillis)
            .setSslHandshakeTimeoutUnit(TimeUnit.MILLISECONDS);
    this.http2Tls = http1Tls.copy().setUseAlpn(true).setApplicationLayerProtocols(List.of("h2"));
  }

  Future<ChannelPipeline> dial(UpstreamServer app, boolean http2) {
    ConnectOptions options =
        new ConnectOptions()
            .setHost(app.host())
            .setPort(app.port())
            .setRemoteAddress(app.socketAddress());
    if (app.tls()) {
      options.setSsl(true).setSslOptions(http2 ? http2Tls : http1Tls);
      if (Address.parse(app.host()) == null && !app.host().contains("_")) {
        // The JDK leaves out a name that has no dot, as those of services often do.
        options.setSniServerName(app.host());
      }
    }
    return client.connect(options).map(Pipelines::takeOver);
  }

  static String explain(UpstreamServer app, Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return (failure instanceof SSLException ? "TLS failed with " : "cannot connect to ")
        + app.authority()
        + (app.name().equals(app.authority()) ? "" : " at " + app.name())
        + ": "
        + requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
  }
}
