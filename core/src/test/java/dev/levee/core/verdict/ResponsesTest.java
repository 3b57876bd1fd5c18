package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ResponsesTest {
  private static final String LIMITS =
      "limits: [{ name: burst, rate: 2/s, algorithm: fixed }, { name: api, rate: 10/1m, algorithm: fixed, cost: 2 }]\n";
  private static final long NOW = new Pod("service: a").nowMillis / 1000;

  private static Map<String, String> headersIn(String style) {
    return new Pod(LIMITS + "responses: { headers: " + style + " }").ask("GET /").send().headers;
  }

  @Test
  void theDefaultHeaders() {
    assertThat(new Pod(LIMITS).ask("GET /").send().headers)
        .isEqualTo(
            Map.of(
                "X-RateLimit-Limit",
                "2",
                "X-RateLimit-Remaining",
                "1",
                "X-RateLimit-Reset",
                "" + (NOW + 1),
                "RateLimit-Policy",
                "\"burst\";q=2;w=1, \"api\";q=10;w=60",
                "RateLimit",
                "\"burst\";r=1;t=1, \"api\";r=8;t=60"));
  }

  @Test
  void theOtherStyles() {
    assertThat(headersIn("none")).isEmpty();
    assertThat(headersIn("x_ratelimit_seconds")).containsEntry("X-RateLimit-Reset", "1").hasSize(3);
    assertThat(headersIn("ratelimit"))
        .isEqualTo(
            Map.of("RateLimit-Limit", "2", "RateLimit-Remaining", "1", "RateLimit-Reset", "1"));
    assertThat(headersIn("per_window"))
        .containsEntry("X-RateLimit-Remaining-Second", "1")
        .containsEntry("X-RateLimit-Remaining-Minute", "8");
    assertThat(headersIn("per_name"))
        .containsEntry("X-RateLimit-Burst-Remaining", "1")
        .containsEntry("X-RateLimit-Api-Reset", "" + (NOW + 60));
    assertThat(headersIn("ietf_12"))
        .containsEntry("RateLimit", "\"burst\";a=1;w=1;c=1, \"api\";a=8;w=60;c=2");
  }

  @Test
  void aLimitCanHaveHeadersOfItsOwn() {
    Pod pod =
        new Pod(
            "limits: [1/s, { quota: 9/day, headers: { X-Quota: '{used}/{limit} until {reset_time}' } }]");
    assertThat(pod.ask("GET /").send().headers)
        .containsEntry("X-Quota", "1/9 until 2027-01-16T00:00:00Z");
  }

  @Test
  void aRefusalIsProblemJsonWithTheLongestWait() {
    Pod pod =
        new Pod(
            "limits: [{ name: a, rate: 1/s }, { name: b, rate: 1/1m, algorithm: fixed }, 9/1h]");
    pod.ask("GET /").send();
    pod.pass(1);
    Answer refused = pod.ask("GET /").with("Accept", "text/html").send();
    assertThat(refused.headers)
        .containsEntry("Content-Type", "application/problem+json")
        .containsEntry("Cache-Control", "no-store")
        .containsEntry("Retry-After", "60");
    assertThat(refused.body)
        .isEqualTo(
            "{'type':'urn:levee:rate_limit_exceeded','title':'Too many requests','status':429,'code':'rate_limit_exceeded','retry_after':60,'violated-policies':['b','a']}"
                .replace('\'', '"'));
  }

  @Test
  void statusAndBodyCanBeReplacedForOneCode() {
    Pod pod =
        new Pod(
            """
        filters: [{ match: /x }]
        limits: [0/1m]
        responses:
          html: true
          codes:
            rate_limit_exceeded: { status: 503, body: '{"error": "{code}", "wait": {retry_after}}' }
        """);
    Answer limited = pod.ask("GET /").send();
    assertThat(limited.status + " " + limited.headers.get("Content-Type") + " " + limited.body)
        .isEqualTo("503 application/json {\"error\": \"rate_limit_exceeded\", \"wait\": 60}");
    assertThat(pod.ask("GET /x").send().body).contains("\"status\":403");
    assertThat(pod.ask("GET /").with("Accept", "text/html").send().body)
        .contains("<h1>Too many requests</h1>", "in 60 seconds");
    assertThat(pod.gate.refusal(RefusalCode.OVERLOADED).headers())
        .contains(new Header("Retry-After", "1"));
  }

  @Test
  void whatAClientSentStaysText() {
    Pod pod =
        new Pod(
            """
        limits: [0/1m]
        filters: [{ match: { method: POST } }]
        responses:
          cors: "*"
          refusal_headers: { X-Path: "{path}" }
          codes:
            rate_limit_exceeded: { detail: "{path}", html: "<a title={path}>{path}</a>" }
            filtered: { body: '{"path": "{path}"}' }
        """);
    String target = " /%0d%0aSet-Cookie:%22'%3Cb%3E%5C%7Bcode%7D%C3%A9";
    Answer problem = pod.ask("GET" + target).with("Origin", "https://a\r\nX: y").send();
    assertThat(problem.headers)
        .containsEntry("X-Path", "/%0D%0ASet-Cookie:%22'<b>%5C{code}%C3%A9")
        .doesNotContainKey("Access-Control-Allow-Origin");
    assertThat(problem.body)
        .contains("\"detail\":\"/  Set-Cookie:\\u0022'\\u003cb\\u003e\\u005c{code}é\"");
    assertThat(pod.ask("POST" + target).send().body)
        .startsWith("{\"path\": \"/\\u000d\\u000aSet-Cookie:\\u0022");
    assertThat(pod.ask("GET" + target).with("Accept", "text/html").send().body)
        .contains("&#34;&#39;&#60;b&#62;")
        .doesNotContain("<b>");
  }
}
