package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Caller;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UpstreamsTest {
  @TempDir Path folder;
  @AutoClose private final TestApp one = new TestApp();
  @AutoClose private final TestApp two = new TestApp();

  private String config(String text) {
    return text.replace("ONE", '"' + one.url() + '"').replace("TWO", '"' + two.url() + '"') + "\n";
  }

  private static double metric(Pod pod, String name, TestApp app) {
    return pod.admin.metric(
        "levee_server_" + name, app.url().replace("http://", "server=\"") + '"');
  }

  @Test
  void sharesByWeightAndEjectsAServerThatAnswersErrors() throws IOException {
    try (Pod pod = Pod.of(folder, config("upstream: [ONE, { url: TWO, weight: 2 }]"))) {
      assertThat(pod.client.statuses("/", 9)).containsOnly(200);
      assertThat(one.requests("/")).isEqualTo(3);
      assertThat(metric(pod, "requests_total", two)).isEqualTo(6);

      pod.client.statuses("/status/500", 8);
      assertThat(metric(pod, "failures_total", two)).isEqualTo(5);
      assertThat(metric(pod, "healthy", two)).isZero();
      assertThat(metric(pod, "healthy", one)).isOne();
    }
  }

  @Test
  void aPostThatReachedNoServerGoesToAnotherAndIsChargedOnce() throws IOException {
    try (Pod pod = Pod.of(folder, config("upstream: [ONE, TWO]\noverload: true\nlimits: [4/1h]"))) {
      one.close();
      for (int left = 3; left > 0; left--) {
        HttpResponse<String> response = pod.client.send("POST", "/orders", "an order").join();
        assertThat(response.statusCode()).isEqualTo(200);
        assertThat(response.headers().firstValue("X-RateLimit-Remaining")).hasValue("" + left);
      }
      assertThat(two.requests("/orders")).isEqualTo(3);
      assertThat(metric(pod, "healthy", one)).isZero();

      two.close();
      assertThat(pod.client.status("/")).isEqualTo(502);
      pod.awaitMetric("levee_server_active", 0);
    }
  }

  @Test
  void serversThatAllFailTheirCheckAreTriedAnyway() throws IOException {
    String checked =
        "upstream: { servers: [ONE, TWO], health: { path: /status/%d, every: 100ms } }";
    try (Pod pod = Pod.of(folder, config(checked.formatted(503)))) {
      pod.awaitMetric("levee_server_healthy", 0);
      assertThat(pod.client.statuses("/", 4)).containsOnly(200);

      Files.writeString(folder.resolve("levee.yaml"), config(checked.formatted(204)));
      pod.awaitMetric("levee_server_healthy", 2);
      one.close();
      pod.awaitMetric("levee_server_healthy", 1);
      assertThat(pod.client.statuses("/", 4)).containsOnly(200);
      assertThat(metric(pod, "failures_total", one)).isZero();
    }
  }

  @Test
  void aServerThatIsRemovedFinishesItsRequests() throws IOException {
    try (Pod pod = Pod.of(folder, config("upstream: [ONE]\noverload: true"))) {
      CompletableFuture<HttpResponse<String>> held = pod.client.send("GET", "/held", "");
      Wait.until("the request is held", () -> one.requests("/held") == 1);
      Files.writeString(folder.resolve("levee.yaml"), config("upstream: [TWO]"));
      Wait.until(
          "the new server is used", () -> pod.client.status("/") == 200 && two.requests("/") > 0);

      one.release();
      assertThat(held.join().statusCode()).isEqualTo(200);
      assertThat(pod.admin.get("/metrics").body()).doesNotContain(one.url().substring(7) + '"');
    }
  }

  @Test
  void aHashKeepsAClientOnItsServerAndSoDoesNtlm() throws IOException {
    String hashed =
        "upstream: { servers: [ONE, TWO], balance: ip_hash }\nclients: { trusted_proxies: [127.0.0.1] }";
    try (Pod pod = Pod.of(folder, config(hashed))) {
      for (int i = 0; i < 30; i++) {
        pod.client.from("198.51.100." + i).statuses("/client/" + i, 2);
        assertThat(one.requests("/client/" + i)).isIn(0L, 2L);
      }
      assertThat(metric(pod, "requests_total", one)).isBetween(2.0, 58.0);
    }
    try (Pod pod = Pod.of(folder, config("upstream: [ONE, TWO]"))) {
      Caller signedIn = pod.client.with("Authorization", "NTLM TlRMTVNTUAABAAAA");
      assertThat(signedIn.statuses("/intranet", 4)).containsOnly(200);
      assertThat(one.requests("/intranet")).isEqualTo(4);
    }
  }
}
