package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The proxy with the real gate as its judge. */
class RulesTest extends ProxyRig {
  @Test
  void countsByAJsonFieldAndPassesTheBodyOnUnchanged() throws IOException {
    assertCountedByBody("json.email", "application/json", "{ \"x\":1.50,\r\n\"email\" : \"%s\" }");
  }

  @Test
  void countsByAFormFieldAndPassesTheBodyOnUnchanged() throws IOException {
    assertCountedByBody("form.email", "application/x-www-form-urlencoded", "x=a+%%2f&&email=%s");
  }

  @Test
  void countsALongBodyByItsStartAndStopsOneThatNamesAnotherAccountLater() throws IOException {
    enforce("max_buffered_body: 1KB\nlimits: [1/1m per json.user]");
    String prompt = "\"prompt\":\"" + "x".repeat(3000) + "\"";
    Plug client = client();
    Plug app = null;
    for (String user : List.of("ann", "bob")) {
      String body = "{\"user\":\"" + user + "\"," + prompt + "}";
      client.request("POST /", "Content-Length: " + body.length()).send(body);
      app = app == null ? app() : app;
      assertThat(app.body(app.head())).isEqualTo(body);
      app.ok(user);
      assertThat(client.response()).isEqualTo("200 " + user);
    }

    String start = "{\"user\":\"decoy\"," + prompt;
    String end = ",\"user\":\"ann\"}";
    client.request("POST /", "Content-Length: " + (start + end).length()).send(start);
    app.head();
    assertThat(client.send(end).response()).startsWith("413");
    assertThat(app.rest()).doesNotContain("ann");

    String atOnce = start.replace("decoy", "other") + end;
    assertThat(
            client()
                .request("POST /", "Content-Length: " + atOnce.length())
                .send(atOnce)
                .response())
        .startsWith("413");
  }

  private void assertCountedByBody(String subject, String type, String format) throws IOException {
    enforce("limits: [1/1m per " + subject + "]");
    Plug client = client();
    Plug app = null;
    for (String account : List.of("ann", "bob")) {
      String body = format.formatted(account);
      client
          .request("POST /", "Content-Type: " + type, "Content-Length: " + body.length())
          .send(body);
      app = app == null ? app() : app;
      app.ok(app.body(app.head()));
      assertThat(client.response()).isEqualTo("200 " + body);
    }

    String again = format.formatted("ann");
    client
        .request("POST /", "Content-Type: " + type, "Transfer-Encoding: chunked")
        .send(Integer.toHexString(again.length()) + "\r\n" + again + "\r\n0\r\n\r\n");
    assertThat(client.response()).startsWith("429");
  }

  @Test
  void refusesTheUpgradeOfABlockedClient() throws IOException {
    enforce(
        """
        clients: { trusted_proxies: [127.0.0.1] }
        filters: [{ name: trap, match: /trap, block_for: 5m }]
        """);
    String from = "X-Forwarded-For: 203.0.113.7";
    assertThat(client().request("GET /trap", from).response()).startsWith("403");

    assertThat(
            client().request("GET /", from, "Connection: Upgrade", "Upgrade: websocket").response())
        .startsWith("403")
        .contains("\"code\":\"blocked\"");
  }

  @Test
  void holdsAConcurrencySlotUntilItsWebSocketCloses() throws IOException {
    enforce("limits: [{ concurrent: 1 }]");
    Plug first = client().request("GET /", "Connection: Upgrade", "Upgrade: websocket");
    Plug app = askedApp().sendHead("HTTP/1.1 101 Switching Protocols", "Upgrade: websocket");
    assertThat(first.head().status()).isEqualTo(101);
    assertThat(client().request("GET /", "Connection: Upgrade", "Upgrade: websocket").response())
        .startsWith("429")
        .contains("concurrency_exceeded");

    first.close();
    assertThat(app.rest()).isEmpty();
    app.close();
    assertServedOnceTheSlotIsFree();
  }
}
