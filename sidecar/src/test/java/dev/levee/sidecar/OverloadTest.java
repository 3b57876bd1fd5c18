package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Caller;
import dev.levee.fixture.Wait;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The wiring, on real sockets. Core's simulation tests the controller itself. */
class OverloadTest {
  @TempDir Path folder;
  private final Vertx vertx = Vertx.vertx();
  private final ExecutorService worker = Executors.newSingleThreadExecutor();

  @AfterEach
  void close() {
    worker.shutdownNow();
    vertx.close().await();
  }

  /** The app has one worker, which takes 10 ms. */
  private Pod start(String config) throws IOException {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(this::answer)
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    return Pod.of(folder, config + "\nupstream: http://127.0.0.1:" + port + "\n");
  }

  private void answer(HttpServerRequest request) {
    if (request.path().equals("/events")) {
      request.response().setChunked(true).write("data: 1\n\n");
    } else {
      worker.execute(
          () -> {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
            request.response().end();
          });
    }
  }

  private static void keepAsking(
      Caller client,
      CompletableFuture<HttpResponse<String>> refusal,
      CompletableFuture<Void> over) {
    if (!over.isDone()) {
      var unused =
          client
              .send("GET", "/items", "")
              .thenAccept(
                  response -> {
                    if (response.statusCode() != 200) {
                      refusal.complete(response);
                    }
                    keepAsking(client, refusal, over);
                  });
    }
  }

  @Test
  void shedsTheCrowdButNeitherHighPrioritiesNorHealthChecks() throws IOException {
    CompletableFuture<HttpResponse<String>> refusal = new CompletableFuture<>();
    CompletableFuture<Void> over = new CompletableFuture<>();
    try (Pod pod =
        start(
            """
            overload: { warm_up: 0 }
            exempt: [GET /healthz]
            tiers: [{ match: /checkout, priority: high }]""")) {
      try {
        pod.client.statuses("/items", 40);
        for (int i = 0; i < 600; i++) {
          keepAsking(pod.client, refusal, over);
        }
        Wait.until("a request is shed", refusal::isDone);
        assertThat(pod.client.statuses("/checkout", 3)).containsOnly(200);
        assertThat(pod.client.statuses("/healthz", 3)).containsOnly(200);
      } finally {
        over.complete(null);
      }

      assertThat(refusal.join().statusCode()).isEqualTo(503);
      assertThat(refusal.join().body()).contains("overloaded");
      assertThat(refusal.join().headers().firstValueAsLong("Retry-After").orElse(0)).isPositive();
      assertThat(pod.admin.metric("levee_shed_requests_total", "normal", "enforce")).isPositive();
      pod.awaitMetric("levee_server_active", 0);
    }
  }

  @Test
  void streamsTakeNoneOfTheCapacity() throws IOException {
    List<Socket> streams = new ArrayList<>();
    try (Pod pod = start("overload: true")) {
      try {
        for (int i = 0; i < 50; i++) {
          Socket stream =
              new Socket(InetAddress.getLoopbackAddress(), pod.sidecar.address().port());
          streams.add(stream);
          stream.setSoTimeout(30_000);
          stream.getOutputStream().write("GET /events HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(UTF_8));
          assertThat(stream.getInputStream().readNBytes(12)).asString(UTF_8).endsWith("200");
        }
        assertThat(pod.admin.metric("levee_server_active")).isEqualTo(50);
        // Had the streams counted, the limit would have had to grow to let them in.
        assertThat(pod.admin.metric("levee_server_concurrency_limit")).isLessThanOrEqualTo(32);
      } finally {
        for (Socket stream : streams) {
          stream.close();
        }
      }
    }
  }
}
