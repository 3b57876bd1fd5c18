package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.fixture.Caller;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.auth.PubSecKeyOptions;
import io.vertx.ext.auth.jwt.JWTAuth;
import io.vertx.ext.auth.jwt.JWTAuthOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SidecarTest {
  @TempDir Path folder;
  private final LogCapture log = new LogCapture();

  @AfterEach
  void stop() {
    log.close();
  }

  @Test
  void everySeriesExistsFromTheStartAndTrafficAddsNone() throws IOException {
    try (Pod pod =
        Pod.of(
            folder,
            """
        clients: { trusted_proxies: [127.0.0.1] }
        exempt: [GET /healthz]
        filters: [{ name: php, match: { path: { suffix: .php } }, block_for: 5m }]
        limits: [{ name: trial, rate: 1/1h, mode: shadow }]
        tiers: [{ name: login, match: /login, limits: [{ name: tries, rate: 2/1h }] }]
        """)) {
      Set<String> atStart = series(pod);
      assertThat(pod.admin.metric("levee_requests_total")).isZero();
      for (int i = 0; i < 20; i++) {
        Caller client = pod.client.from("203.0.113." + i);
        assertThat(client.statuses("/login", 3)).containsExactly(200, 200, 429);
        assertThat(client.status("/healthz")).isEqualTo(200);
        assertThat(client.statuses("/" + i + ".php", 2)).containsExactly(403, 403);
      }
      assertThat(series(pod)).isEqualTo(atStart);
      assertThat(pod.admin.metric("levee_requests_total", "tier=\"login\"", "outcome=\"allowed\""))
          .isEqualTo(40);
      for (String outcome : List.of("limited", "exempt", "filtered", "blocked")) {
        assertThat(pod.admin.metric("levee_requests_total", "outcome=\"" + outcome + "\""))
            .as(outcome)
            .isEqualTo(20);
      }
      assertThat(pod.admin.metric("levee_refusals_total", "rule=\"tries\"", "mode=\"enforce\""))
          .isEqualTo(20);
      assertThat(pod.admin.metric("levee_refusals_total", "rule=\"php\"", "mode=\"enforce\""))
          .isEqualTo(20);
      assertThat(pod.admin.metric("levee_refusals_total", "rule=\"trial\"", "mode=\"shadow\""))
          .isGreaterThanOrEqualTo(20);
      assertThat(pod.admin.metric("levee_decisions", "action=\"block\"")).isEqualTo(20);
      assertThat(pod.admin.metric("levee_verdict_duration_seconds_count")).isEqualTo(120);
      assertThat(pod.admin.metric("levee_upstream_responses_total", "status=\"2xx\""))
          .isEqualTo(60);
    }
  }

  @Test
  void anAppThatIsDownIsCountedAndLoggedWithItsCause() throws IOException {
    try (Pod pod = Pod.of(folder, "upstream: 127.0.0.1:" + Ports.free())) {
      assertThat(pod.client.status("/metrics")).isEqualTo(502);
      assertThat(pod.admin.metric("levee_upstream_errors_total", "upstream_unreachable")).isOne();
      assertThat(log.containing("a request failed"))
          .singleElement()
          .asString()
          .containsIgnoringCase("refused");
    }
  }

  @Test
  void aBalancerThatIsNotTrustedIsPointedOutAndCannotFloodTheLog() throws IOException {
    try (Pod pod = Pod.of(folder, "limits: [5/1h per ip]")) {
      IntStream.range(0, 250).forEach(i -> pod.client.from("203.0.113." + i).status("/"));
      pod.awaitMetric("levee_busiest_address_ratio", 1);
      assertThat(log.containing("one address carries most traffic: 127.0.0.1")).hasSize(1);
      assertThat(log.containing("INFO refused"))
          .hasSizeBetween(10, 100)
          .allMatch(line -> line.contains("rate_limit_exceeded"));
    }
  }

  @Test
  void proxiesFromAFileAreTrustedFromTheFirstRequest() throws IOException {
    Files.writeString(folder.resolve("cdn.txt"), "127.0.0.0/8\n");
    try (Pod pod =
        Pod.of(
            folder, "clients: { trusted_proxies: [{ file: cdn.txt }] }\nlimits: [1/1h per ip]")) {
      assertThat(IntStream.range(0, 200).map(i -> pod.client.from("203.0.113." + i).status("/")))
          .containsOnly(200);
      Wait.untilAsserted(
          () ->
              assertThat(pod.admin.metric("levee_busiest_address_ratio"))
                  .isStrictlyBetween(0.0, 0.1));
      assertThat(log.containing("most traffic")).isEmpty();
    }
  }

  @Test
  void aVerifiedTokenEarnsItsLimitAndAForgedOneDoesNot() throws IOException {
    String secret = "s".repeat(32);
    try (Pod pod =
        Pod.of(
            folder,
            """
        clients: { jwt: { secret: %s } }
        limits:
          - { rate: 3/1h, per: user, when: { authenticated: true } }
          - { rate: 1/1h, per: ip, unless: { authenticated: true } }
        """
                .formatted(secret))) {
      assertThat(pod.client.with("Authorization", "Bearer " + token(secret)).statuses("/", 4))
          .containsExactly(200, 200, 200, 429);
      assertThat(pod.client.with("Authorization", "Bearer " + token("guess")).statuses("/", 2))
          .containsExactly(200, 429);
    }
  }

  @Test
  void stoppingFailsReadinessAndLetsARequestFinish() throws IOException {
    try (Pod pod = Pod.of(folder, "service: shop")) {
      var slow = pod.client.send("GET", "/held", "");
      Wait.until("the app has the request", () -> pod.app.requests("/held") == 1);
      assertThat(pod.admin.status("/readyz")).isEqualTo(200);
      CompletableFuture<Void> stopping = CompletableFuture.runAsync(pod.sidecar::close);
      Wait.until("readiness fails", () -> pod.admin.status("/readyz") == 503);
      assertThat(pod.admin.status("/healthz")).isEqualTo(200);
      pod.app.release();
      assertThat(slow.join().statusCode()).isEqualTo(200);
      stopping.join();
    }
  }

  @Test
  void aFailedStartLeavesNoPortOpen() throws IOException {
    try (ServerSocket holder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      int admin = Ports.free();
      Config config =
          ConfigReader.parse(
              "{ upstream: '127.0.0.1:1', listen: '127.0.0.1:%d', admin_listen: '127.0.0.1:%d' }"
                  .formatted(holder.getLocalPort(), admin));
      assertThatThrownBy(() -> Sidecar.start(config))
          .isInstanceOf(Failure.class)
          .hasMessageContaining("the port is in use");
      Wait.until("the admin port is free", () -> Ports.isFree(admin));
    }
  }

  @Test
  void aSidecarCannotBeItsOwnUpstream() {
    assertThatThrownBy(() -> Sidecar.start(ConfigReader.parse("upstream: localhost:8080")))
        .isInstanceOf(Failure.class)
        .hasMessageContaining("--listen");
  }

  private static Set<String> series(Pod pod) {
    return pod.admin
        .get("/metrics")
        .body()
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.substring(0, line.lastIndexOf(' ')))
        .collect(Collectors.toSet());
  }

  private static String token(String secret) {
    return JWTAuth.create(
            null,
            new JWTAuthOptions()
                .addPubSecKey(new PubSecKeyOptions().setAlgorithm("HS256").setBuffer(secret)))
        .generateToken(JsonObject.of("sub", "ada"));
  }
}
