package dev.levee.sidecar.upstream;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.config.UpstreamConfig;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientConnection;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpConnectOptions;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.ClientSSLOptions;
import java.util.concurrent.TimeUnit;

/** Asks a server whether it is healthy, on a new connection, since that is what a request needs. */
final class HealthChecker {
  private final HttpClientAgent client;
  private final ClientSSLOptions trust;

  HealthChecker(Vertx vertx, ProxyConfig config, ClientSSLOptions trust) {
    boolean http2 = config.upstreamProtocol() == ProxyConfig.UpstreamProtocol.HTTP2;
    this.trust = trust.copy().setUseAlpn(http2);
    this.client =
        vertx.createHttpClient(
            new HttpClientOptions()
                .setProtocolVersion(http2 ? HttpVersion.HTTP_2 : HttpVersion.HTTP_1_1)
                .setHttp2ClearTextUpgrade(false)
                .setUseAlpn(http2)
                .setForceSni(true)
                .setConnectTimeout(
                    (int) Math.min(Integer.MAX_VALUE, config.connectTimeoutMillis())));
  }

  /** Fails with the reason, which is safe to log. */
  Future<Void> check(UpstreamServer server, UpstreamConfig.Health health) {
    HttpConnectOptions options =
        new HttpConnectOptions()
            .setServer(server.socketAddress())
            .setHost(server.host())
            .setPort(server.port())
            .setSsl(server.tls());
    if (server.tls()) {
      options.setSslOptions(trust);
    }
    Future<HttpClientConnection> connecting = client.connect(options);
    String path = health.path();
    Future<Void> checked =
        path == null ? connecting.mapEmpty() : connecting.compose(open -> ask(open, path));
    return checked
        .timeout(health.timeoutMillis(), TimeUnit.MILLISECONDS)
        .andThen(over -> connecting.onSuccess(HttpConnection::close));
  }

  private static Future<Void> ask(HttpClientConnection connection, String path) {
    connection.exceptionHandler(reportedByTheRequest -> {});
    return connection
        .request(new RequestOptions().setURI(path).putHeader("User-Agent", "levee-health-check"))
        .compose(
            request ->
                request
                    .send()
                    .compose(
                        response ->
                            response.statusCode() < 400
                                ? response.end()
                                : Future.failedFuture("it answered " + response.statusCode())));
  }

  Future<Void> close() {
    return client.close();
  }
}
