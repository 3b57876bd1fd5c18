package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CountingTest {
  @Test
  void refusedRequestsUseNoneOfAnotherLimit() {
    Pod pod = new Pod("limits: [20/1m per global, 5/1m per ip]");
    assertThat(pod.ask("GET /").admitted(100)).isEqualTo(5);
    assertThat(
            IntStream.range(0, 30)
                .map(i -> pod.ask("GET /").from("198.18.0." + i).admitted(1))
                .sum())
        .isEqualTo(15);
    assertThat(
            pod.seen(Event.LimitReached.class).stream()
                .collect(Collectors.groupingBy(Event.LimitReached::cause, Collectors.counting())))
        .isEqualTo(Map.of(Event.Cause.CLIENT, 95L, Event.Cause.SHARED, 15L));
  }

  @Test
  void partialRefillSurvivesEveryCall() {
    Pod pod = new Pod("limits: [{ rate: 10/30s, algorithm: token_bucket }]");
    int admitted = 0;
    for (int second = 0; second <= 300; second++, pod.pass(1000)) {
      admitted += pod.ask("GET /").admitted(1);
    }
    assertThat(admitted).isEqualTo(110);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sliding", "fixed", "token_bucket"})
  void aLoweredLimitAppliesAtOnceWithATrueWait(String algorithm) {
    Pod pod = new Pod("limits: [{ rate: 100/1m, algorithm: " + algorithm + " }]");
    for (int i = 0; i < 10; i++, pod.pass(100)) {
      pod.ask("GET /").admitted(5);
    }
    pod.reload("limits: [{ rate: 10/1m, algorithm: " + algorithm + " }]");
    Answer refused = pod.ask("GET /").send();
    assertThat(refused.headers)
        .containsEntry("X-RateLimit-Limit", "10")
        .containsEntry("X-RateLimit-Remaining", "0");
    pod.pass(refused.number("Retry-After") * 1000 - 1000);
    assertThat(pod.ask("GET /").status()).isEqualTo(429);
    pod.pass(1000);
    assertThat(pod.ask("GET /").status()).isEqualTo(200);
  }

  @Test
  void aBurstOfOneAndALimitOfZero() {
    Pod pod = new Pod("limits: [{ rate: 3/s, burst: 1 }]");
    assertThat(pod.ask("GET /").admitted(5)).isEqualTo(1);
    assertThat(pod.ask("GET /").send().number("Retry-After")).isEqualTo(1);
    for (String limit :
        List.of(
            "0/s",
            "{ rate: 0/s, burst: 5 }",
            "{ rate: 0/s, algorithm: leaky_bucket }",
            "{ concurrent: 0 }",
            "0/month")) {
      assertThat(new Pod("limits: [" + limit + "]").ask("GET /").status()).as(limit).isEqualTo(429);
    }
  }

  @Test
  void reorderingRenamingAndNeighboursResetNothing() {
    Pod pod =
        new Pod("tiers: [{ name: a, match: /a, limits: [5/1m, 9/1h] }, { name: b, match: /b }]");
    pod.ask("GET /a").admitted(3);
    pod.reload(
        "limits: [50/1m]\ntiers: [{ name: c, match: /c }, { name: a, match: [/a, /d], limits: [{ rate: 1/1m, mode: shadow }, 9/1h, { rate: 5/60s, per: ip }] }]");
    assertThat(pod.ask("GET /d").admitted(9)).isEqualTo(2);
  }

  /** Usage in Redis is found by these ids, so they must stay the same in every release. */
  @Test
  void counterIdsAreFixed() {
    Pod pod =
        new Pod(
            """
        limits: [5/1m, { name: month, quota: 9/month, per: [org, header.X] }]
        tiers: [{ name: a, limits: [{ rate: 1/s, burst: 2, when: GET /**, block_after: 9/s, block_for: 1s }, { concurrent: 2 }] }]
        """);
    pod.ask("GET /").send();
    assertThat(pod.charges.stream().map(charge -> charge.counter().id()))
        .containsExactly("162c9b55b2", "adb0c1bffc", "ffbf0f6601", "b324767201", "b196aa2964");
  }

  @Test
  void aShadowLimitReportsAndNeverRefuses() {
    Pod pod =
        new Pod(
            "limits: [{ name: trial, rate: 2/1m, mode: shadow, block_for: 1m }]\nfilters: [{ name: f, match: /x, mode: shadow }]");
    assertThat(pod.ask("GET /").admitted(4)).isEqualTo(4);
    assertThat(pod.ask("GET /x").send().headers).isEmpty();
    assertThat(pod.seen(Event.LimitReached.class))
        .allMatch(event -> event.cause() == Event.Cause.SHADOW)
        .extracting(event -> event.limit() + " " + event.code().label())
        .containsExactly(
            "trial blocked",
            "trial rate_limit_exceeded",
            "trial rate_limit_exceeded",
            "f filtered",
            "trial rate_limit_exceeded");
  }

  @Test
  void countedStatusesAreReservedThenRefunded() {
    Pod pod = new Pod("limits: [{ quota: 2/day, count: { status: 2xx }, thresholds: 100 }]");
    List<Answer> racing =
        IntStream.range(0, 3).mapToObj(i -> pod.ask("GET /").slowly().send()).toList();
    assertThat(racing).extracting(Answer::admitted).containsExactly(true, true, false);
    racing.get(0).finish(200);
    Reply failure = ((Verdict.Admitted) racing.get(1).verdict).failed(RefusalCode.UPSTREAM_TIMEOUT);
    assertThat(failure.headers()).contains(new Header("X-RateLimit-Remaining", "1"));
    assertThat(pod.ask("GET /").answered(500).admitted(5)).isEqualTo(5);
    assertThat(pod.seen(Event.QuotaThreshold.class)).isEmpty();
    assertThat(pod.ask("GET /").admitted(5)).isEqualTo(1);
    assertThat(pod.seen(Event.QuotaThreshold.class)).hasSize(1);
  }

  @Test
  void aThresholdGoesOutOnceAcrossPodsAndReloads() {
    String config =
        "limits: [{ quota: 10/week, timezone: asia/tokyo, reset_day: Sunday, thresholds: [50%] }]";
    Pod pod = new Pod(config);
    pod.ask("GET /").admitted(6);
    pod.reload(config);
    pod.ask("GET /").admitted(6);
    assertThat(pod.seen(Event.QuotaThreshold.class))
        .containsExactly(
            new Event.QuotaThreshold(
                "service",
                Pod.CLIENT,
                50,
                5,
                10,
                Instant.parse("2027-01-16T15:00:00Z").toEpochMilli()));
  }

  @Test
  void aTierCanBeFreeOrSetItsOwnAmountOnAServiceWideLimit() {
    Pod pod =
        new Pod(
            """
        limits: [{ name: all, rate: 5/1m }]
        tiers:
          - { match: /free, cost: 0, limits: [20/1m] }
          - { match: /roomy, limits: [{ name: all, rate: 8/1m }] }
          - { match: /dear, limits: [{ name: all, cost: 2 }] }
        """);
    assertThat(
            Stream.of("/free", "/dear", "/", "/roomy")
                .map(path -> pod.ask("GET " + path).admitted(30)))
        .containsExactly(20, 2, 1, 3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'email': 'other', 'email': 'ann'}",
        "{'email': 'ann', 'email': 'other'}",
        "{'EMAIL': 'ann'}",
        "{'em\\u0061il': '\\u0041nn '}",
        "{'email': ['x', 'ann']}",
        "{'email': 'ann', ",
        "{'email': 'ａｎｎ'}",
        "{'email': 'a\u200bnn'}",
        "{'email': '\u00ad ann \u2060\ufeff'}",
        "{'email': 'a\ufe0fn\u034fn\u3164'}",
        "{'email': 'an\\u0000n\udb40\udc41'}",
        "\ufeff{'email': 'ann'}",
        "{} {'email': 'ann'}"
      })
  void noSpellingOfAnAccountEscapesItsLimit(String body) {
    Pod pod = new Pod("limits: [2/1m per json.email]");
    assertThat(pod.ask("POST /").json("{'email': 'ann'}").admitted(3)).isEqualTo(2);
    assertThat(pod.ask("POST /").from("198.18.0.1").json(body).status()).isEqualTo(429);
    assertThat(
            pod.ask("POST /")
                .from("198.18.0.1")
                .body("text/plain", body.replace('\'', '"'))
                .status())
        .isEqualTo(429);
  }

  @Test
  void anInvisibleCharacterInTheQueryOrThePathGivesNoFreshAllowance() {
    Pod pod =
        new Pod(
            "tiers: [{ match: /a/:id, limits: [1/1m per param.id] }, { limits: [1/1m per query.id] }]");
    assertThat(
            Stream.of("/a/ann", "/a/a%E2%80%8Bnn", "/?id=ann", "/?id=a%C2%ADnn")
                .map(target -> pod.ask("GET " + target).status()))
        .containsExactly(200, 429, 200, 429);
  }

  @Test
  void formsMultipartAndTheQueryNameTheSameAccount() {
    Pod pod = new Pod("limits: [3/1m per form.user.email]");
    pod.ask("POST /").body("application/x-www-form-urlencoded", "a=1&user%5Bemail%5D=Ann").send();
    pod.ask("POST /")
        .body(
            "multipart/form-data; boundary=b",
            "--b\r\nContent-Disposition: form-data; name=\"user[email]\"\r\n\r\nann\r\n--b--\r\n")
        .send();
    pod.ask("POST /?user.email=ANN").send();
    assertThat(pod.ask("POST /").json("{'user': {'email': 'ann'}}").status()).isEqualTo(429);
    assertThat(pod.ask("POST /").json("{'email': 'ann'}").status()).isEqualTo(200);
  }

  @Test
  void bodiesThatCannotBeReadShareOneAllowance() {
    Pod pod = new Pod("max_buffered_body: 1KB\nlimits: [2/1m per json.email]");
    String many =
        IntStream.range(0, 20)
            .mapToObj(i -> "'a" + i + "'")
            .collect(Collectors.joining(",", "{'email': [", "]}"));
    for (String body :
        List.of("{'pad': '" + "x".repeat(2000) + "', 'email': 'ann'}", "{email: ann}", many)) {
      assertThat(
              IntStream.range(0, 9)
                  .map(i -> pod.ask("POST /").from("198.18.0." + i).json(body).admitted(1))
                  .sum())
          .isEqualTo(2);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "header.X-Id",
        "query.id",
        "cookie.id",
        "json.id",
        "user",
        "role",
        "org",
        "claim.id",
        "api_key"
      })
  void aRequestThatLacksTheValueIsCountedByItsAddress(String subject) {
    Pod pod = new Pod("limits: [2/1m per " + subject + "]");
    assertThat(pod.ask("GET /").admitted(5) + pod.ask("GET /").from("198.18.0.1").admitted(5))
        .isEqualTo(4);
  }

  @Test
  void aSubnetIsOneSubject() {
    Pod pod = new Pod("limits: [1/1m per subnet]");
    assertThat(
            Stream.of(
                    "198.18.0.1", "198.18.0.2", "198.18.1.1", "2001:db8:0:1::1", "2001:db8:0:2::1")
                .map(ip -> pod.ask("GET /").from(ip).status()))
        .containsExactly(200, 429, 200, 200, 429);
  }

  @Test
  void noSecretReachesAStoreOrAnEvent() {
    Pod pod =
        new Pod(
            """
        clients: { jwt: { secret: 0123456789abcdef0123456789abcdef } }
        tiers:
          - login: { account: json.email }
            limits:
              - 1/1m per api_key
              - 1/1m per user + header.X-Id + cookie.id + query.id + json.email + claim.sub
              - { quota: 5/day, per: ip, distinct: json.email, thresholds: 1 }
        """);
    pod.ask("POST /a?id=SECRET{1}")
        .key("SECRET")
        .as("SECRET")
        .with("X-Id", "SECRET")
        .with("Cookie", "id=SECRET")
        .json("{'email': 'SECRET'}")
        .answered(401)
        .admitted(2);
    assertThat(pod.events).hasSize(3);
    assertThat(pod.events + " " + pod.charges).doesNotContainIgnoringCase("secret");
    assertThat(pod.charges).allMatch(charge -> charge.subject().matches("[A-Za-z0-9_.:/@+=-]+"));
  }
}
