package dev.levee.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.ProxyConfig;
import dev.levee.core.net.Endpoint;
import io.micrometer.core.instrument.Gauge;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ServingTest {
  private static final Endpoint ANY_PORT = new Endpoint("127.0.0.1", 0);

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "NIO"})
  void aPortInUseIsOneClearLine(ProxyConfig.Transport transport) throws IOException {
    Vertx vertx = Vertx.builder().withTransport(VertxSetup.transport(transport)).build();
    try (ServerSocket holder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Endpoint taken = new Endpoint("127.0.0.1", holder.getLocalPort());
      HttpServer server =
          vertx.createHttpServer().requestHandler(request -> request.response().end());
      assertThatThrownBy(() -> Listeners.listen(server, taken, "admin_listen").await())
          .isInstanceOf(Failure.class)
          .hasMessage(
              "cannot listen on "
                  + taken
                  + ": the port is in use; stop what holds it, or change admin_listen");
    } finally {
      vertx.close().await();
    }
  }

  @Test
  void probesFollowReadinessAndMetricsAreRenderedOffTheLoop() throws Exception {
    Vertx vertx = VertxSetup.start(1, ProxyConfig.Transport.AUTO);
    try {
      Metrics metrics = new Metrics("shop", "sidecar");
      Gauge.builder("on.loop", () -> Context.isOnEventLoopThread() ? 1 : 0)
          .register(metrics.registry());
      AtomicBoolean ready = new AtomicBoolean();
      Router router = Router.router(vertx);
      Probes.mount(router, metrics, ready::get);
      Endpoint admin =
          Listeners.listen(
                  vertx.createHttpServer().requestHandler(router), ANY_PORT, "admin_listen")
              .await();

      assertThat(get(admin, "/healthz").statusCode()).isEqualTo(200);
      assertThat(get(admin, "/readyz").statusCode()).isEqualTo(503);
      ready.set(true);
      assertThat(get(admin, "/readyz").statusCode()).isEqualTo(200);
      assertThat(get(admin, "/metrics").body())
          .contains(
              "on_loop{service=\"shop\"} 0.0",
              "jvm_memory_used_bytes{",
              "jvm_gc_collection_seconds_sum{",
              "levee_build_info{");
    } finally {
      vertx.close().await();
    }
  }

  @Test
  void partsCloseOnceInReverseOrderEvenIfOneFails() {
    List<String> closed = new ArrayList<>();
    ShutdownStack shutdown = new ShutdownStack();
    shutdown.onClose(() -> closed.add("first"));
    shutdown.onClose(
        () -> {
          throw new IOException("stuck");
        });
    shutdown.onClose(() -> closed.add("last"));
    shutdown.close();
    shutdown.close();
    assertThat(closed).containsExactly("last", "first");
  }

  private static HttpResponse<String> get(Endpoint server, String path) throws Exception {
    return HttpClient.newHttpClient()
        .send(
            HttpRequest.newBuilder(URI.create("http://" + server + path)).build(),
            HttpResponse.BodyHandlers.ofString());
  }
}
