package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Context;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.ServerSocket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

class Http1Test extends ProxyRig {
  @Test
  void passesAnyMethodAndTargetAsSentOverOneConnection() throws IOException {
    start();
    Plug client = client().request("GET /");
    Plug app = askedApp();
    app.ok("first");
    assertThat(client.response()).isEqualTo("200 first");

    for (String line :
        List.of(
            "PROPFIND /a",
            "purge /a",
            "OPTIONS *",
            "GET //a/../%2e;x=1?q=%zz&b=|{}",
            "GET /caf\u00c3\u00a9")) {
      client.request(line);
      Plug.Head head = app.head();
      assertThat(head.start()).isEqualTo(line + " HTTP/1.1");
      assertThat(head.values("host")).containsExactly("shop.test");
      app.ok(line);
      assertThat(client.response()).isEqualTo("200 " + line);
    }
  }

  @Test
  void leavesTheAppsStatusAndHeadersAlone() throws IOException {
    start();
    Plug client = client().request("GET /");
    askedApp()
        .sendHead(
            "HTTP/1.1 299 Fine By Me",
            "Set-Cookie: a=1",
            "set-cookie: b=2",
            "Cache-Control: public, max-age=31536000000",
            "Expires: 0",
            "x-ratelimit-limit: 999",
            "Content-Length: 0");

    Plug.Head head = client.head();
    assertThat(head.start()).isEqualTo("HTTP/1.1 299 Fine By Me");
    assertThat(head.lines())
        .containsExactly(
            "X-RateLimit-Limit: 5",
            "Set-Cookie: a=1",
            "set-cookie: b=2",
            "Cache-Control: public, max-age=31536000000",
            "Expires: 0",
            "Content-Length: 0");
  }

  @Test
  void givesAnHttp10ClientNoChunks() throws IOException {
    start();
    Plug client = client().sendHead("GET / HTTP/1.0");
    Plug app = app();
    assertThat(app.head().values("host")).containsExactly("127.0.0.1:" + appPort.getLocalPort());
    app.sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked").send("2\r\nhi\r\n0\r\n\r\n");

    assertThat(client.head().values("transfer-encoding")).isEmpty();
    assertThat(client.rest()).isEqualTo("hi");
  }

  @Test
  void keepsAnHttp10ConnectionThatAsksForIt() throws IOException {
    start();
    Plug client = client().sendHead("GET /refused HTTP/1.0", "Connection: keep-alive");
    Plug.Head head = client.head();
    assertThat(head.values("connection")).containsExactly("keep-alive");
    assertThat(client.body(head)).isEqualTo("rate_limit_exceeded");

    assertThat(client.sendHead("GET /refused HTTP/1.0").rest()).startsWith("HTTP/1.1 429");
  }

  @Test
  void chunksAResponseThatEndsWithItsConnection() throws IOException {
    start();
    Plug client = client().request("GET /");
    askedApp().sendHead("HTTP/1.0 200 OK").send("until the end").close();

    assertThat(client.response()).isEqualTo("200 until the end");
    assertThat(client.request("GET /refused").response()).startsWith("429");
  }

  @Test
  void sendsNoBodyWhereThereIsNone() throws IOException {
    start();
    Plug client = client().request("HEAD /refused");
    assertThat(client.head().status()).isEqualTo(429);
    client.request("HEAD /");
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: 1000");
    assertThat(client.head().values("content-length")).containsExactly("1000");

    for (int status : List.of(204, 304)) {
      client.request("GET /");
      app.head();
      app.sendHead("HTTP/1.1 " + status + " Nothing");
      Plug.Head head = client.head();
      assertThat(head.status()).isEqualTo(status);
      assertThat(head.values("transfer-encoding")).isEmpty();
    }
  }

  @Test
  void carriesTrailersBothWays() throws IOException {
    start();
    Plug client =
        client()
            .request("POST /", "Transfer-Encoding: chunked", "TE: trailers")
            .send("3;ext=1\r\nabc\r\n0\r\nDigest: 1\r\nX-Real-IP: 192.0.2.1\r\n\r\n");
    Plug app = app();
    assertThat(app.head().values("te")).containsExactly("trailers");
    assertThat(app.chunks()).isEqualTo("abc");
    assertThat(app.lines()).containsExactly("Digest: 1");
    app.sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked")
        .send("1\r\nx\r\n0\r\nTook: 3\r\n\r\n");

    client.head();
    assertThat(client.chunks()).isEqualTo("x");
    assertThat(client.lines()).containsExactly("Took: 3");
  }

  @Test
  void answersPipelinedRequestsInOrder() throws IOException {
    start();
    String refused = "GET /refused HTTP/1.1\r\nHost: a\r\n\r\n";
    Plug client =
        client()
            .send(
                "GET /1 HTTP/1.1\r\nHost: a\r\n\r\n"
                    + refused.repeat(400)
                    + "POST /2 HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nhi");
    Plug app = askedApp();
    app.ok("one");

    assertThat(client.response()).isEqualTo("200 one");
    for (int i = 0; i < 400; i++) {
      assertThat(client.response()).startsWith("429");
    }
    app.ok(app.body(app.head()));
    assertThat(client.response()).isEqualTo("200 hi");
  }

  @Test
  void relaysEarlyHints() throws IOException {
    start();
    Plug client = client().request("GET /");
    Plug app = askedApp().sendHead("HTTP/1.1 103 Early Hints", "Link: </a.css>");
    assertThat(client.head())
        .isEqualTo(new Plug.Head("HTTP/1.1 103 Early Hints", List.of("Link: </a.css>")));
    app.ok("page");
    assertThat(client.response()).isEqualTo("200 page");
  }

  @Test
  void sendsAnEventStreamsHeadAndEachEventAtOnce() throws IOException {
    start();
    Plug client = client().request("GET /events");
    Plug app =
        askedApp()
            .sendHead(
                "HTTP/1.1 200 OK", "Content-Type: text/event-stream", "Transfer-Encoding: chunked");
    assertThat(client.head().values("content-type")).containsExactly("text/event-stream");

    app.send("9\r\ndata: 1\n\n\r\n");
    assertThat(client.chunk()).isEqualTo("data: 1\n\n");
  }

  @Test
  void movesToANewAppWithoutDroppingARequest() throws IOException {
    start();
    Plug client = client().request("GET /");
    Plug old = askedApp();
    appPort = closing(new ServerSocket(0, 1, LOOPBACK));
    moveTo(local(appPort.getLocalPort()));
    old.ok("old");
    assertThat(client.response()).isEqualTo("200 old");
    assertThat(old.rest()).isEmpty();

    client.request("GET /");
    askedApp().ok("new");
    assertThat(client.response()).isEqualTo("200 new");
  }

  @Test
  void judgesOnTheLoopThatAskedForTheJudge() throws IOException {
    start("event_loops: 2");
    Set<Context> contexts = ConcurrentHashMap.newKeySet();
    script.judge =
        exchange -> {
          contexts.add(Vertx.currentContext());
          script.byTarget(exchange);
        };
    for (int i = 0; i < 6; i++) {
      assertThat(client().request("GET /refused").response()).startsWith("429");
    }
    assertThat(contexts).hasSize(2);
  }
}
