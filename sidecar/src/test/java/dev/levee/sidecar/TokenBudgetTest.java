package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A streaming app behind two sidecars that share a budget in a real Redis. */
class TokenBudgetTest {
  private static final String FIRST = "data: {\"choices\":[{\"delta\":{\"content\":\"Hi\"}}]}\n\n";
  private static final String LAST = "data: {\"usage\":{\"total_tokens\":25}}\n\ndata: [DONE]\n\n";

  @Test
  void reservesAcrossPodsWhileStreamsFlowAndThenSettles(@TempDir Path folder) throws IOException {
    CompletableFuture<Void> finish = new CompletableFuture<>();
    ExecutorService threads = Executors.newCachedThreadPool();
    HttpServer app =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    app.setExecutor(threads);
    app.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
          exchange.sendResponseHeaders(200, 0);
          try (OutputStream out = exchange.getResponseBody()) {
            out.write(FIRST.getBytes(UTF_8));
            out.flush();
            finish.join();
            out.write(LAST.getBytes(UTF_8));
          }
        });
    app.start();
    String config =
        """
        service: budget
        upstream: http://127.0.0.1:%d
        redis: { url: '%s', timeout: 10s }
        limits:
          - rate: 1000/1h
            cost: { reserve: json.max_tokens, default: 1, actual: response.json.usage.total_tokens }
        """
            .formatted(app.getAddress().getPort(), TestRedis.shared().url());
    try (Pod first = Pod.of(folder, config);
        Pod second = Pod.of(folder, config)) {
      Wait.until("both share", () -> first.sidecar.connected() && second.sidecar.connected());
      List<HttpResponse<InputStream>> admitted =
          IntStream.range(0, 10)
              .mapToObj(n -> ask(n % 2 == 0 ? first : second, 300))
              .toList()
              .stream()
              .map(CompletableFuture::join)
              .filter(answer -> answer.statusCode() == 200)
              .toList();
      assertThat(admitted).hasSize(3);
      for (HttpResponse<InputStream> answer : admitted) {
        assertThat(answer.body().readNBytes(FIRST.length())).asString(UTF_8).isEqualTo(FIRST);
      }
      finish.complete(null);
      for (HttpResponse<InputStream> answer : admitted) {
        assertThat(answer.body().readAllBytes()).asString(UTF_8).isEqualTo(LAST);
      }
      Wait.until("all but 75 are back", () -> ask(second, 925).join().statusCode() == 200);
      assertThat(ask(first, 926).join().statusCode()).isEqualTo(429);
    } finally {
      finish.complete(null);
      app.stop(0);
      threads.shutdown();
    }
  }

  private static CompletableFuture<HttpResponse<InputStream>> ask(Pod pod, int maxTokens) {
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .build()
        .sendAsync(
            HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + pod.client.port() + "/chat"))
                .POST(HttpRequest.BodyPublishers.ofString("{\"max_tokens\":" + maxTokens + "}"))
                .build(),
            HttpResponse.BodyHandlers.ofInputStream());
  }
}
