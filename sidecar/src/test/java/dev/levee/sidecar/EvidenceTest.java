package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Logins and set-up warnings on real sockets, with two sidecars that share a real Redis. */
class EvidenceTest {
  @TempDir Path folder;

  @Test
  void anAccountsOwnerGetsInAtAFamiliarAddressOnAnyPod() throws IOException {
    HttpServer app = gzippingLoginForm();
    String config =
        """
        service: familiar
        upstream: http://127.0.0.1:%d
        redis: { url: '%s', timeout: 10s }
        clients: { trusted_proxies: [127.0.0.1] }
        tiers:
          - match: POST /login
            login: { account: form.email, failure: { body: wrong }, success: { body: welcome } }
            limits: [5/1h per form.email]
        """
            .formatted(app.getAddress().getPort(), TestRedis.shared().url());
    try (Pod first = Pod.of(folder, config);
        Pod second = Pod.of(folder, config)) {
      Wait.until("both share", () -> first.sidecar.connected() && second.sidecar.connected());
      assertThat(logIn(first, "203.0.113.7", "right")).isEqualTo(200);
      assertThat(IntStream.range(0, 5).map(n -> logIn(first, "198.51.100.9", "guess" + n)))
          .containsExactly(200, 200, 200, 200, 429);

      assertThat(logIn(second, "192.0.2.1", "right")).isEqualTo(429);
      assertThat(logIn(second, "198.51.100.9", "right")).isEqualTo(429);
      assertThat(IntStream.range(0, 5).map(n -> logIn(second, "203.0.113.7", "right")))
          .containsExactly(200, 200, 200, 200, 429);
    } finally {
      app.stop(0);
    }
  }

  @Test
  void anUntrustedProxyAndAnUnreadableLoginShowInTheLogAndAMetric() throws IOException {
    try (LogCapture log = new LogCapture();
        Pod pod = Pod.of(folder, "tiers: [{ name: login, match: POST /login, login: true }]")) {
      assertThat(pod.admin.metric("levee_setup_warnings")).isZero();
      for (int n = 0; n < 20; n++) {
        pod.client
            .from("198.51.100." + n)
            .send("POST", "/login", "user=u" + n + "&password=p")
            .join();
      }
      pod.awaitMetric("levee_setup_warnings", 2);
      assertThat(pod.admin.metric("levee_setup_warnings", "kind=\"untrusted_proxy\"")).isOne();
      Wait.untilAsserted(
          () ->
              assertThat(log.text())
                  .contains(
                      "trusted_proxies: [\"127.0.0.1\"]",
                      "the login tier 'login' has seen only logins whose outcome is unknown"));
    }
  }

  private static int logIn(Pod pod, String address, String password) {
    return pod.client
        .from(address)
        .with("Content-Type", "application/x-www-form-urlencoded")
        .send("POST", "/login", "email=ann&password=" + password)
        .join()
        .statusCode();
  }

  /** Answers every login with a compressed page. */
  private static HttpServer gzippingLoginForm() throws IOException {
    HttpServer app =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    app.createContext(
        "/",
        exchange -> {
          boolean right =
              new String(exchange.getRequestBody().readAllBytes(), UTF_8).endsWith("=right");
          exchange.getResponseHeaders().add("Content-Type", "text/html");
          exchange.getResponseHeaders().add("Content-Encoding", "gzip");
          exchange.sendResponseHeaders(200, 0);
          try (GZIPOutputStream page = new GZIPOutputStream(exchange.getResponseBody())) {
            page.write((right ? "<p>Welcome" : "<p>Wrong password").getBytes(UTF_8));
          }
        });
    app.start();
    return app;
  }
}
