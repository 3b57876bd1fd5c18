package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import org.junit.jupiter.api.Test;

class TimeoutsTest extends ProxyRig {
  @Test
  void givesUpOnAnAppThatDoesNotAccept() throws IOException {
    appPort = closing(new ServerSocket(0, 1, LOOPBACK));
    start("connect_timeout: 100ms");
    assertThatThrownBy(
            () -> {
              for (int i = 0; i < 200; i++) {
                closing(new Socket()).connect(appPort.getLocalSocketAddress(), 100);
              }
            })
        .as("the app's backlog fills")
        .isInstanceOf(SocketTimeoutException.class);

    assertThat(client().request("GET /").response()).isEqualTo("502 upstream_unreachable");
    assertThat(script.failures).singleElement().asString().contains("timed out");
  }

  @Test
  void answers504IfTheAppDoesNot() throws IOException {
    start("response_timeout: 100ms");
    assertThat(client().request("GET /").response()).isEqualTo("504 upstream_timeout");
    assertThat(askedApp().rest()).isEmpty();
    assertThat(script.failures)
        .containsExactly("504 the app did not answer within proxy.response_timeout");
  }

  @Test
  void letsAStreamOutliveTheOtherTimeouts() throws Exception {
    start("response_timeout: 400ms", "idle_timeout: 100ms", "body_timeout: 100ms");
    Plug client = client().request("GET /");
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: 4");
    Thread.sleep(550);
    app.send("late");
    assertThat(client.response()).isEqualTo("200 late");
  }

  @Test
  void cutsAStreamThatFallsSilent() throws IOException {
    start("stream_timeout: 100ms");
    Plug client = client().request("GET /");
    askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: 9").send("half");

    assertThat(client.rest()).endsWith("\r\n\r\nhalf");
    assertThat(script.failures).singleElement().asString().contains("proxy.stream_timeout");
  }

  @Test
  void answers408ToAClientThatDribblesItsHeaders() throws Exception {
    start("header_timeout: 150ms");
    Plug client = client().send("GET / HTTP/1.1\r\nX: ");
    Wait.until("an answer comes", () -> client.send("x").in().available() > 0);
    assertThat(client.response()).startsWith("408");
  }

  @Test
  void timesEveryHeadOfAConnection() throws IOException {
    start("header_timeout: 200ms");
    Plug client = client().request("GET /refused");
    assertThat(client.response()).startsWith("429");
    assertThat(client.send("GET / HT").response()).startsWith("408");
  }

  @Test
  void closesAConnectionThatNeverSpeaks() throws IOException {
    start("header_timeout: 100ms");
    assertThat(client().rest()).isEmpty();
  }

  @Test
  void answers408ToABodyThatStops() throws IOException {
    start("body_timeout: 100ms");
    assertThat(client().request("POST /", "Content-Length: 9").send("half").response())
        .startsWith("408");
    assertThat(askedApp().rest()).isEqualTo("half");

    script.judge = exchange -> exchange.readBody(100, body -> script.byTarget(exchange));
    assertThat(client().request("POST /", "Content-Length: 9").send("half").response())
        .startsWith("408");
  }

  @Test
  void dropsAClientThatStopsReading() throws IOException {
    start("body_timeout: 100ms");
    client().request("GET /");
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: " + Flood.BYTES);
    Flood flood = new Flood(app);

    assertThat(app.rest()).isEmpty();
    assertThat(flood.sent()).isLessThan(Flood.BYTES);
    Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
  }

  @Test
  void closesIdleConnectionsOnBothSides() throws IOException {
    start("idle_timeout: 100ms", "upstream_idle_timeout: 100ms");
    Plug client = client().request("GET /");
    Plug app = askedApp();
    app.ok("done");

    assertThat(client.rest()).endsWith("done");
    assertThat(app.rest()).isEmpty();
  }

  @Test
  void drainsARefusedUploadOnlyForSoLong() throws IOException {
    start("header_timeout: 200ms");
    assertThat(client().request("PUT /refused", "Content-Length: 1000000").response())
        .startsWith("429");
    Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
  }
}
