package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.net.AddressList;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Drives each file in examples/. */
class ExamplesTest {
  @Test
  void stackedLimits() {
    Pod pod = Pod.example("01-stacked");
    Ask ann = pod.ask("GET /search").as("ann");
    assertThat(ann.send().headers)
        .containsOnly(
            Map.entry("X-Throttle", "remaining=0; limit=1; window=1; reset=1; penalty=0"));
    assertThat(ann.send().headers)
        .containsEntry("X-Throttle", "remaining=0; limit=1; window=1; reset=5; penalty=5");
    pod.pass(4000);
    assertThat(ann.status()).isEqualTo(429);
    pod.pass(12_000);
    for (int i = 0; i < 5; i++) {
      assertThat(ann.status()).isEqualTo(200);
      pod.pass(1100);
    }
    assertThat(ann.send().number("Retry-After")).isEqualTo(30);

    pod.pass(60_000);
    assertThat(count(30, i -> pod.ask("GET /search").as("office-" + i))).isEqualTo(25);
    assertThat(
            count(
                60, i -> pod.ask("GET /search").as("member-" + i, "member").from("198.18.0." + i)))
        .isEqualTo(50);
    assertThat(count(60, i -> pod.ask("GET /search").from("198.18.1." + i))).isEqualTo(25);
    assertThat(pod.ask("GET /search").as("ops-bot").admitted(9)).isEqualTo(9);
    assertThat(pod.ask("GET /search").from("192.0.2.10").admitted(9)).isEqualTo(9);
  }

  @Test
  void classesWithAQueueAndAnOffSwitch() {
    Pod pod = Pod.example("02-classes");
    assertThat(pod.ask("POST /login").admitted(9)).isEqualTo(5);
    assertThat(pod.ask("GET /").admitted(150)).isEqualTo(100);
    Ask api = pod.ask("GET /api/items");
    assertThat(api.admitted(20)).isEqualTo(20);
    pod.pass(10_000);
    List<Answer> late = List.of(api.send(), api.send(), api.send());
    assertThat(late).extracting(Answer::waiting).containsExactly(true, true, false);
    pod.pass(50_000);
    assertThat(late).extracting(answer -> answer.status).containsExactly(200, 200, 429);

    assertThat(Pod.example("02-classes", Map.of("LIMITS", "off")).ask("POST /login").admitted(300))
        .isEqualTo(300);
  }

  @Test
  void firewall() throws IOException {
    Pod pod = Pod.example("03-firewall");
    AddressList cdn = pod.config.rules().addressLists().get(0);
    cdn.update(
        cdn.sources().get(0),
        AddressList.scan(Files.readAllBytes(Path.of(cdn.sources().get(0).location()))));
    int client = 0;
    for (String path :
        List.of("/wp-admin/x", "/index.PHP", "/a/.git/config", "/server-status", "/db.sql?x=1")) {
      String address = "203.0.113." + ++client;
      assertThat(
              pod.ask("GET " + path).from("192.0.2.1").with("X-Forwarded-For", address).send().code)
          .as(path)
          .isEqualTo("filtered");
      assertThat(
              pod.ask("GET /")
                  .from("192.0.2.2")
                  .with("X-Forwarded-For", address)
                  .send()
                  .number("Retry-After"))
          .isEqualTo(600);
    }
    assertThat(pod.ask("GET /").from("192.0.2.1").with("X-Forwarded-For", "203.0.113.99").status())
        .isEqualTo(200);
    assertThat(pod.ask("GET /").from("198.51.100.9").status()).isEqualTo(403);
    assertThat(pod.ask("GET /").with("Host", "203.0.113.200:8080").status()).isEqualTo(403);
    assertThat(pod.ask("POST /a").with("Host", "example.com").with("User-Agent", "curl").status())
        .isEqualTo(200);
    assertThat(count(15, i -> pod.ask("GET /page?n=" + i))).isEqualTo(10);
    assertThat(pod.ask("GET /other").status()).isEqualTo(200);
    assertThat(pod.ask("GET /cat.jpg").admitted(15)).isEqualTo(15);
    assertThat(pod.ask("POST /a").send().code).isEqualTo("filtered");
  }

  @Test
  void mediaApp() {
    Pod pod = Pod.example("04-media");
    assertThat(
            count(
                4,
                i ->
                    pod.ask("POST /auth/login")
                        .from("198.18.0." + i)
                        .json("{'email': ' Ann@Example.com'}")))
        .isEqualTo(4);
    assertThat(
            pod.ask("POST /auth/login")
                .body("application/x-www-form-urlencoded", "email=ANN%40example.com")
                .admitted(3))
        .isEqualTo(1);
    assertThat(count(15, i -> pod.ask("POST /auth/login").json("{'email': 'user" + i + "'}")))
        .isEqualTo(9);

    int uploads = 0;
    for (int minute = 0; minute < 6; minute++, pod.pass(62_000)) {
      uploads += pod.ask("POST /tracks").as("ann").admitted(9);
      assertThat(uploads).isEqualTo(Math.min(20, 5 * (minute + 1)));
    }
    assertThat(pod.ask("GET /tracks/1/stream").as("ann").admitted(15)).isEqualTo(10);
    assertThat(count(70, i -> pod.ask("GET /tracks/x" + i + "/stream").as("ann"))).isEqualTo(50);
    assertThat(pod.ask("POST /telemetry").with("X-Device-Id", "a").admitted(130)).isEqualTo(120);
    assertThat(pod.ask("POST /telemetry").with("X-Device-Id", "b").status()).isEqualTo(200);
  }

  @Test
  void signedInAgainstAnonymous() {
    Pod pod = Pod.example("05-signed-in");
    assertThat(pod.ask("GET /").admitted(30)).isEqualTo(20);
    assertThat(pod.ask("GET /").with("Authorization", "Bearer forged").status()).isEqualTo(429);
    assertThat(count(120, i -> pod.ask("GET /").as("ann").from("198.18.0." + i))).isEqualTo(100);
    assertThat(pod.ask("GET /").as("bo", "viewer", "editor").admitted(400)).isEqualTo(300);
    assertThat(pod.ask("GET /").as("cy", "editor", "admin").admitted(400)).isEqualTo(400);
    assertThat(pod.ask("GET /").send().body)
        .contains(
            "You may send 20 requests a minute",
            "\"type\":\"https://docs.example.com/rate-limits\"");
    assertThat(pod.ask("GET /a").with("Accept", "text/html,*/*").send().body)
        .startsWith("<h1>Slow down</h1><p>Try /a again in 6");
  }

  @Test
  void managedKeys() {
    Pod pod = Pod.example("06-managed-keys");
    assertThat(pod.ask("GET /v1/items").key("trial-sample-key").send().headers)
        .containsEntry("X-RateLimit-Minute-Remaining", "59")
        .containsEntry("X-RateLimit-Monthly-Remaining", "999")
        .containsEntry("X-RateLimit-Addresses-Remaining", "2");
    assertThat(pod.ask("GET /v1/items").send().code).isEqualTo("missing_api_key");
    assertThat(pod.ask("POST /v1/items").key("trial-sample-key").send().code)
        .isEqualTo("scope_required");
    assertThat(pod.ask("GET /v1/analytics/a").key("trial-sample-key").send().code)
        .isEqualTo("plan_required");
    assertThat(pod.ask("GET /account").key("acme-sample-key").status()).isEqualTo(403);
    assertThat(pod.ask("GET /account").status()).isEqualTo(200);
    assertThat(pod.ask("GET /v1/items").key("late-sample-key").send().code)
        .isEqualTo("api_key_blocked");
    assertThat(pod.ask("GET /v1/items?id=1'+OR+'1'='1").key("acme-sample-key").send().code)
        .isEqualTo("malicious_input");
    assertThat(
            count(5, i -> pod.ask("POST /v1/items").key("acme-sample-key").from("198.18.0." + i)))
        .isEqualTo(3);
    assertThat(pod.ask("POST /v1/items").key("acme-sample-key").from("198.18.0.1").admitted(70))
        .isEqualTo(57);

    for (int i = 0; i < 10; i++) {
      assertThat(pod.ask("GET /v1/items").key("guess-" + i).send().code)
          .isEqualTo("invalid_api_key");
    }
    assertThat(pod.ask("GET /v1/items").key("guess").send().number("Retry-After")).isEqualTo(900);

    pod.moveTo("2027-03-01T00:00:00Z");
    assertThat(pod.ask("GET /v1/items").key("late-sample-key").status()).isEqualTo(200);
    assertThat(pod.ask("GET /v1/items").key("trial-sample-key").send().code)
        .isEqualTo("api_key_expired");
  }

  @Test
  void plans() {
    Pod pod = Pod.example("07-plans");
    assertThat(pod.ask("GET /").key("pro-sample-key").send().headers)
        .containsEntry("X-RateLimit-Limit-Minute", "300")
        .containsEntry("X-RateLimit-Limit-Hour", "10000")
        .containsEntry("X-RateLimit-Reset-Month", unix("2027-01-31T00:00:00Z"));
    assertThat(
            Stream.of("free", "pro", "partner", "launch")
                .map(name -> pod.ask("GET /").key(name + "-sample-key").admitted(300)))
        .containsExactly(10, 49, 250, 40);

    pod.moveTo("2027-02-01T00:00:00Z");
    assertThat(pod.ask("GET /").key("launch-sample-key").admitted(50)).isEqualTo(10);
    assertThat(pod.ask("GET /").key("pro-sample-key").send().headers)
        .containsEntry("X-RateLimit-Remaining-Month", "99999")
        .containsEntry("X-RateLimit-Reset-Month", unix("2027-02-28T00:00:00Z"));
    assertThat(
            Stream.of("free", "pro", "partner")
                .map(name -> pod.ask("POST /export").key(name + "-sample-key").admitted(20)))
        .containsExactly(1, 10, 20);
  }

  @Test
  void billableQuota() {
    Pod pod = Pod.example("08-billable");
    Ask render = pod.ask("POST /v1/render").key("acme-sample-key");
    assertThat(render.answered(500).admitted(30)).isEqualTo(30);
    assertThat(render.send().code).isEqualTo("rate_limit_exceeded");
    for (int minute = 0; minute < 10; minute++) {
      pod.pass(62_000);
      assertThat(render.answered(200).admitted(30)).isEqualTo(30);
    }
    assertThat(render.send().body)
        .contains(
            "\"code\":\"quota_exceeded\"",
            "\"used\":300,\"limit\":300,\"reset\":\"2027-02-01T00:00:00Z\"",
            "[\"renders\",\"render\"]");
    assertThat(pod.ask("GET /v1/a").key("acme-sample-key").admitted(130)).isEqualTo(120);
    assertThat(pod.ask("GET /v1/b").key("acme-sample-key").status()).isEqualTo(200);
    assertThat(pod.ask("GET /v1/status").admitted(200)).isEqualTo(200);
  }

  @Test
  void quotaFromFirstUse() {
    Pod pod = Pod.example("09-first-use");
    Ask call = pod.ask("GET /").key("acme-sample-key");
    pod.pass(7 * 60_000);
    assertThat(call.admitted(69)).isEqualTo(69);
    assertThat(pod.seen(Event.QuotaThreshold.class)).isEmpty();
    pod.pass(60_000);
    assertThat(call.admitted(50)).isEqualTo(31);
    assertThat(call.send().number("Retry-After")).isEqualTo(59 * 60);
    pod.pass(59 * 60_000);
    assertThat(call.admitted(75)).isEqualTo(75);
    assertThat(pod.seen(Event.QuotaThreshold.class))
        .extracting(Event.QuotaThreshold::percent)
        .containsExactly(70, 80, 90, 70);
  }

  @Test
  void bucketPerOrganisation() {
    Pod pod = Pod.example("10-org-bucket");
    assertThat(pod.ask("GET /").key("acme-web-key").admitted(15)).isEqualTo(15);
    Ask batch = pod.ask("GET /").key("acme-batch-key");
    assertThat(batch.admitted(15)).isEqualTo(5);
    assertThat(batch.send().number("Retry-After")).isEqualTo(3);
    pod.pass(3000);
    assertThat(batch.admitted(5)).isEqualTo(1);
  }

  @Test
  void weightedRequests() {
    Pod pod = Pod.example("11-weighted");
    Ask report = pod.ask("GET /reports/1").key("acme-web-key");
    assertThat(report.admitted(5)).isEqualTo(3);
    assertThat(pod.ask("POST /items").key("acme-batch-key").from("198.18.0.1").status())
        .isEqualTo(200);
    assertThat(pod.ask("GET /items").key("acme-batch-key").admitted(9)).isEqualTo(5);
    long waitMillis = report.send().number("X-Retry-In-Ms");
    pod.pass(waitMillis - 1);
    assertThat(report.status()).isEqualTo(429);
    pod.pass(1);
    assertThat(report.send().headers)
        .containsEntry("X-RateLimit-Remaining", "70")
        .doesNotContainKey("X-Retry-In-Ms");
  }

  @Test
  void readsAndWrites() {
    Pod pod = Pod.example("12-reads-writes");
    assertThat(
            Stream.of(
                    "POST /v2/orders",
                    "POST /v2/orders/7/refund",
                    "GET /v2/search",
                    "PUT /v2/a",
                    "DELETE /v2/b",
                    "GET /v2/a",
                    "GET /v1/a")
                .map(line -> pod.ask(line).key("acme-sample-key").admitted(400)))
        .containsExactly(10, 2, 20, 60, 0, 300, 5);
    assertThat(
            Stream.of(
                pod.ask("GET /a?version=1"),
                pod.ask("GET /a").with("X-Api-Version", "1"),
                pod.ask("GET /a").with("Accept", "application/vnd.shop.v1+json")))
        .allSatisfy(ask -> assertThat(ask.send().verdict.tier()).isEqualTo("version-1"));
  }

  @Test
  void throttleThenBan() {
    Pod pod = Pod.example("13-throttle-then-ban");
    Ask www = pod.ask("GET /").with("Host", "www.example.com");
    Ask shop = pod.ask("GET /").with("Host", "SHOP.example.com:443");
    assertThat(www.admitted(60) + shop.admitted(40)).isEqualTo(100);
    pod.pass(1100);
    assertThat(shop.admitted(99)).isEqualTo(11);
    Answer throttled = www.send();
    assertThat(throttled.status).isEqualTo(429);
    assertThat(throttled.headers).doesNotContainKey("Retry-After");
    assertThat(www.send().code).isEqualTo("blocked");
    assertThat(pod.ask("GET /").with("Host", "other.example.com").send().code).isEqualTo("blocked");
    pod.pass(60_000);

    assertThat(www.answered(404).admitted(2)).isEqualTo(2);
    assertThat(shop.admitted(5)).isEqualTo(5);
    assertThat(www.status()).isEqualTo(404);
    pod.pass(599_000);
    assertThat(shop.send().code).isEqualTo("blocked");
    pod.pass(1000);
    assertThat(shop.status()).isEqualTo(200);
  }

  @Test
  void clockSlotsWithABypass() {
    Pod pod = Pod.example("14-clock-slots", Map.of("BYPASS_SECRET", "open sesame"));
    pod.pass(1900);
    assertThat(pod.ask("GET /").admitted(15)).isEqualTo(10);
    assertThat(pod.ask("GET /").with("X-Bypass", "open sesamE").status()).isEqualTo(429);
    assertThat(
            ((Verdict.Admitted) pod.ask("GET /").with("X-Bypass", "open sesame").send().verdict)
                .hiddenHeaders())
        .containsExactly("x-bypass");
    pod.pass(100);
    assertThat(pod.ask("GET /").admitted(15)).isEqualTo(10);

    assertThat(Pod.example("14-clock-slots").ask("GET /").with("X-Bypass", "").admitted(15))
        .isEqualTo(10);
  }

  @Test
  void smoothing() {
    Pod pod = Pod.example("15-smoothing");
    long start = pod.nowMillis;
    List<Answer> burst = IntStream.range(0, 70).mapToObj(i -> pod.ask("GET /").send()).toList();
    assertThat(pod.ask("GET /").from("192.0.2.10").admitted(50)).isEqualTo(50);
    pod.pass(40_000);
    assertThat(
            burst.stream().filter(Answer::admitted).map(answer -> answer.decidedAtMillis - start))
        .containsExactlyElementsOf(LongStream.rangeClosed(0, 60).mapToObj(i -> i * 500).toList());
    assertThat(burst.subList(61, 70))
        .allMatch(answer -> answer.status == 429 && answer.decidedAtMillis == start);

    List<Answer> exports =
        IntStream.range(0, 5).mapToObj(i -> pod.ask("POST /export").slowly().send()).toList();
    pod.pass(5000);
    assertThat(exports).extracting(Answer::admitted).containsExactly(true, true, true, true, false);
    assertThat(exports.get(4).code).isEqualTo("concurrency_exceeded");
    exports.get(0).finish(200);
    assertThat(pod.ask("POST /export").status()).isEqualTo(200);
  }

  private static long count(int requests, IntFunction<Ask> request) {
    return IntStream.range(0, requests).filter(i -> request.apply(i).send().admitted()).count();
  }

  private static String unix(String instant) {
    return Long.toString(Instant.parse(instant).getEpochSecond());
  }
}
