package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the rules change in the app's answer. */
class AppAnswerTest extends ProxyRig {
  private static final String[] PREFLIGHT = {
    "Origin: https://app.example.com", "Access-Control-Request-Method: GET"
  };

  @Test
  void aPreflightPastARequirementGetsOnlyTheCorsHeaders() throws IOException {
    enforce("keys: [{ name: a, key: k }]\ntiers: [{ match: /admin, require: key }]");
    Plug client = client().request("OPTIONS /admin", PREFLIGHT);
    Plug app = askedApp();
    app.sendHead("HTTP/1.1 103 Early Hints", "Link: </secret>")
        .sendHead(
            "HTTP/1.1 200 OK",
            "Access-Control-Allow-Origin: *",
            "Set-Cookie: secret=1",
            "Location: /secret",
            "Transfer-Encoding: chunked")
        .send("6\r\nsecret\r\n0\r\nX-Sum: secret\r\n\r\n");
    Plug.Head head = client.head();
    assertThat(head.status()).isEqualTo(200);
    assertThat(head.toString()).contains("Access-Control-Allow-Origin").doesNotContain("secret");

    client.request("OPTIONS /open", PREFLIGHT);
    app.head();
    app.ok("GET, POST");
    assertThat(client.response()).isEqualTo("200 GET, POST");
  }

  @ParameterizedTest
  @ValueSource(strings = {"X-HTTP-Method-Override: GET", "Content-Length: 1", "Upgrade: websocket"})
  void aCallInAPreflightsClothingMeetsTheRequirement(String header) throws IOException {
    enforce("keys: [{ name: a, key: k }]\ntiers: [{ require: key }]");
    assertThat(client().request("OPTIONS /", PREFLIGHT[0], PREFLIGHT[1], header).response())
        .startsWith("401");
  }

  private String headersWith(String... answer) throws IOException {
    Plug client = client().request("GET /");
    askedApp().sendHead(answer);
    return client.head().toString();
  }

  @Test
  void theAppsOwnLimitShowsWhereItIsStricter() throws IOException {
    enforce("limits: [100/1m]");
    assertThat(
            headersWith(
                "HTTP/1.1 429 Too Many Requests",
                "X-RateLimit-Limit: 3",
                "X-RateLimit-Remaining: 0",
                "Retry-After: 7",
                "Connection: close"))
        .contains("X-RateLimit-Limit: 3", "X-RateLimit-Remaining: 0", "Retry-After: 7")
        .doesNotContain("99", "X-RateLimit-Reset", "RateLimit-Policy");
    assertThat(headersWith("HTTP/1.1 200 OK", "RateLimit: \"app\";r=2;t=9", "Connection: close"))
        .contains("\"app\";r=2")
        .doesNotContain("X-RateLimit");
    assertThat(headersWith("HTTP/1.1 200 OK", "X-RateLimit-Remaining: 500", "Connection: close"))
        .contains("X-RateLimit-Remaining: 97")
        .doesNotContain("Remaining: 500");
  }
}
