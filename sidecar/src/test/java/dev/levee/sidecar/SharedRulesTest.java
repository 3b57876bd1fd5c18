package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Caller;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The kinds of rule that need more than one charge, on two sidecars that share a real Redis. */
class SharedRulesTest {
  private static final String RULES =
      """
      clients: { trusted_proxies: [127.0.0.1] }
      keys: [{ name: acme, key: k, org: acme }]
      tiers:
        - { match: POST /login, limits: [3/1h per json.email] }
        - { match: /status/*, limits: [{ quota: 4/30d, per: org, count: { status: 2xx } }] }
        - { match: /held, limits: [{ concurrent: 2 }] }
        - { match: /roam, limits: [{ quota: 2/30d, per: api_key, distinct: ip }] }
        - { match: /ban, limits: [{ rate: 2/1h, block_after: 4/1h, block_for: 1h }] }
        - { match: /keyed, require: key }
        - { match: /even, limits: [{ rate: 20/s, algorithm: leaky_bucket }] }
        - { match: /line, limits: [{ rate: 1/1h, queue: { size: 1, wait: 2h } }] }
      """;

  private static Pod first;
  private static Pod second;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    String config =
        RULES + "service: rules\nredis: { url: '" + TestRedis.shared().url() + "', timeout: 10s }";
    first = Pod.of(folder, config);
    second = Pod.of(folder, config);
    Wait.until("both share", () -> first.sidecar.connected() && second.sidecar.connected());
  }

  @AfterAll
  static void stop() {
    first.close();
    second.close();
  }

  private static Caller pod(int turn) {
    return (turn % 2 == 0 ? first : second).client;
  }

  private static List<Integer> race(
      int requests, IntFunction<CompletableFuture<HttpResponse<String>>> send) {
    return IntStream.range(0, requests).mapToObj(send).toList().stream()
        .map(answer -> answer.join().statusCode())
        .toList();
  }

  @Test
  void anAccountIsOneSubjectFromAnyAddressOnAnyPod() {
    assertThat(
            race(
                12,
                i ->
                    pod(i)
                        .from("198.18.0." + i)
                        .send(
                            "POST", "/login", i % 3 == 0 ? "email=ANN" : "{\"email\": \" Ann\"}")))
        .filteredOn(status -> status == 200)
        .hasSize(3);
  }

  @Test
  void onlyCountedAnswersUseAQuota() {
    assertThat(pod(0).with("X-Api-Key", "k").statuses("/status/500", 9)).containsOnly(500);
    assertThat(race(20, i -> pod(0).with("X-Api-Key", "k").send("GET", "/status/201", "")))
        .filteredOn(status -> status == 201)
        .hasSize(4);
    assertThat(pod(1).with("X-Api-Key", "k").get("/status/201").body())
        .contains("quota_exceeded", "\"used\":4");
  }

  @Test
  void slotsAreSharedAndComeBack() {
    var held = List.of(pod(0).send("GET", "/held", ""), pod(1).send("GET", "/held", ""));
    Wait.until(
        "both are at the apps",
        () -> first.app.requests("/held") + second.app.requests("/held") == 2);
    assertThat(pod(0).get("/held").body()).contains("concurrency_exceeded");
    first.app.release();
    second.app.release();
    held.forEach(CompletableFuture::join);
    Wait.until("a slot is free", () -> pod(1).status("/held") == 200);
  }

  @Test
  void distinctAddressesAreCountedAcrossPods() {
    assertThat(
            IntStream.of(0, 1, 2, 1, 3)
                .map(i -> pod(i).from("198.18.1." + i).with("X-Api-Key", "k").status("/roam")))
        .containsExactly(200, 200, 429, 200, 429);
  }

  @Test
  void attemptsRefusedFromMemoryStillEarnABlockOnEveryPod() {
    assertThat(pod(0).from("198.18.2.1").statuses("/ban", 5))
        .containsExactly(200, 200, 429, 429, 403);
    Wait.until("the other pod blocks", () -> pod(1).from("198.18.2.1").status("/") == 403);
  }

  @Test
  void badKeysAddUpAcrossPods() {
    assertThat(
            IntStream.range(0, 10)
                .map(
                    i -> pod(i).from("198.18.3.1").with("X-Api-Key", "guess" + i).status("/keyed")))
        .containsOnly(401);
    Wait.until("the other pod blocks", () -> pod(0).from("198.18.3.1").status("/") == 403);
  }

  @Test
  void aLeakyBucketHoldsABurstInsteadOfRefusingIt() {
    assertThat(race(10, i -> pod(i).send("GET", "/even", ""))).containsOnly(200);
  }

  @Test
  void aWaiterThatHangsUpGivesUpItsPlace() throws IOException {
    assertThat(pod(0).status("/line")).isEqualTo(200);
    try (Socket one = askForLine();
        Socket other = askForLine()) {
      Wait.until(
          "one is refused",
          () -> one.getInputStream().available() + other.getInputStream().available() > 0);
      assertThat(pod(0).status("/line")).isEqualTo(429);
    }
    Wait.until(
        "a newcomer waits",
        () -> {
          try (Socket newcomer = askForLine()) {
            newcomer.setSoTimeout(300);
            return newcomer.getInputStream().read() < 0;
          } catch (SocketTimeoutException e) {
            return true;
          }
        });
    assertThat(first.app.requests("/line")).isEqualTo(1);
  }

  private static Socket askForLine() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), first.client.port());
    socket.getOutputStream().write("GET /line HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(US_ASCII));
    return socket;
  }
}
