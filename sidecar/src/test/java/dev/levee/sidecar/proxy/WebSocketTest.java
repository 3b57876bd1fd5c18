package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.http.HttpServer;
import io.vertx.core.http.WebSocket;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class WebSocketTest extends ProxyRig {
  private static final String[] UPGRADE = {"Connection: keep-alive, Upgrade", "Upgrade: websocket"};
  private static final String SWITCH =
      "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n";

  @Test
  void joinsARealClientAndServer() throws Exception {
    HttpServer app =
        await(
            vertx
                .createHttpServer()
                .webSocketHandler(
                    socket ->
                        socket.textMessageHandler(text -> socket.writeTextMessage("got " + text)))
                .listen(0, "127.0.0.1"));
    start(local(app.actualPort()), null);
    var client = vertx.createWebSocketClient();
    WebSocket socket = await(client.connect(proxy.port(), "127.0.0.1", "/chat"));
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    socket.textMessageHandler(heard::add).writeTextMessage("hello");

    assertThat(heard.take()).isEqualTo("got hello");
    assertThat(script.inFlight).hasValue(1);
    await(client.close());
  }

  @Test
  void holdsBackEachSideForTheOther() throws Exception {
    start();
    Plug client = client().request("GET /", UPGRADE);
    Plug app = askedApp().send(SWITCH + "greeting");
    assertThat(client.head().values("upgrade")).containsExactly("websocket");
    assertThat(client.read(8)).isEqualTo("greeting");

    Flood up = new Flood(client);
    Flood down = new Flood(app);
    up.assertHeldBack();
    down.assertHeldBack();
    Flood.assertArrives(app.in());
    Flood.assertArrives(client.in());
  }

  @Test
  void deliversLastWordsFromEitherSide() throws IOException {
    start();
    for (boolean clientLeaves : List.of(true, false)) {
      Plug client = client().request("GET /", UPGRADE);
      Plug app = askedApp().send(SWITCH);
      client.head();

      (clientLeaves ? client : app).send("goodbye").close();
      assertThat((clientLeaves ? app : client).rest()).isEqualTo("goodbye");
    }
  }

  @Test
  void refusesAnUpgradeLikeAnyRequest() throws IOException {
    start();
    assertThat(client().request("GET /refused", UPGRADE).response())
        .isEqualTo("429 rate_limit_exceeded");
  }

  @Test
  void opensNoTunnelIfTheAppDeclines() throws IOException {
    start();
    Plug client = client().request("GET /", UPGRADE).request("GET /unjudged");
    Plug app = askedApp();
    app.ok("no");

    assertThat(client.response()).isEqualTo("200 no");
    assertThat(client.rest()).isEmpty();
    await(proxy.close());
    assertThat(app.rest()).isEmpty();
  }

  @Test
  void offersTheAppNoSwitchToAnotherHttp() throws IOException {
    start();
    Plug client =
        client()
            .request(
                "GET /",
                "Connection: Upgrade, HTTP2-Settings",
                "Upgrade: h2c",
                "HTTP2-Settings: AAMAAABk");
    Plug app = app();
    assertThat(app.head().lines()).noneMatch(line -> line.matches("(?i).*(upgrade|http2).*"));
    app.ok("plain");
    assertThat(client.response()).isEqualTo("200 plain");
  }

  @Test
  void closesASilentTunnel() throws IOException {
    start("stream_timeout: 100ms");
    Plug client = client().request("GET /", UPGRADE);
    Plug app = askedApp().send(SWITCH);

    assertThat(client.rest()).startsWith("HTTP/1.1 101");
    assertThat(app.rest()).isEmpty();
  }
}
