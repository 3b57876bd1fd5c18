package dev.levee.sidecar.proxy;

import static dev.levee.sidecar.proxy.Frames.DATA;
import static dev.levee.sidecar.proxy.Frames.GOAWAY;
import static dev.levee.sidecar.proxy.Frames.HEADERS;
import static dev.levee.sidecar.proxy.Frames.RST_STREAM;
import static dev.levee.sidecar.proxy.Frames.ints;
import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.http.HttpServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Requests that an HTTP/2 app never took. */
class ResendTest extends ProxyRig {
  private static final int REFUSED_STREAM = 7;

  @Test
  void losesNoPostWhileNginxRetiresItsConnections(@TempDir Path folder) throws IOException {
    AtomicInteger received = new AtomicInteger();
    HttpServer app =
        await(
            vertx
                .createHttpServer()
                .requestHandler(
                    request -> {
                      received.incrementAndGet();
                      request.body().onSuccess(body -> request.response().end(body));
                    })
                .listen(0, "127.0.0.1"));
    String server = "keepalive_requests 7; location / { proxy_pass %s; }";
    Nginx nginx = closing(Nginx.start(folder, "http2", server.formatted(local(app.actualPort()))));
    start(local(nginx.port()), null, "upstream_protocol: http2");
    List<Plug> clients = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      clients.add(client());
    }

    for (int round = 0; round < 5; round++) {
      for (int i = 0; i < clients.size(); i++) {
        String body = body(round, i);
        clients.get(i).request("POST /", "Content-Length: " + body.length()).send(body);
      }
      for (int i = 0; i < clients.size(); i++) {
        assertThat(clients.get(i).response().equals("200 " + body(round, i)))
            .as("%s", script.failures)
            .isTrue();
      }
    }
    assertThat(received).hasValue(100);
    assertThat(script.judged).hasValue(100);
  }

  private static String body(int round, int client) {
    return (round + ":" + client + ",").repeat(client % 5 == 0 ? 50_000 : 1);
  }

  @Test
  void resendsAnUploadThatIsStillArriving() throws IOException {
    start("upstream_protocol: http2");
    Plug client = client().request("POST /", "Content-Length: 10").send("first");
    Frames retiring = Frames.asServer(app());
    assertThat(retiring.next(DATA).payload()).isEqualTo("first");
    retiring.send(GOAWAY, 0, 0, ints(0, 0));

    Frames next = Frames.asServer(app());
    int stream = next.next(HEADERS).stream();
    client.send(" half");
    assertThat(next.body()).isEqualTo("first half");
    next.ok(stream);
    assertThat(client.response()).isEqualTo("200 ");
  }

  @Test
  void givesUpOnAnAppThatRefusesEveryStream() throws IOException {
    start("upstream_protocol: http2");
    Plug client = client().request("POST /", "Content-Length: 3").send("pay");
    Frames app = Frames.asServer(app());
    for (int attempt = 0; attempt < 4; attempt++) {
      int stream = app.next(HEADERS).stream();
      assertThat(app.body()).isEqualTo("pay");
      app.send(RST_STREAM, 0, stream, ints(REFUSED_STREAM));
    }
    assertThat(client.response()).startsWith("502");
  }

  @Test
  void neverResendsAPostThatTheAppTook() throws IOException {
    start("upstream_protocol: http2");
    Plug client = client().request("POST /", "Content-Length: 3").send("pay");
    Frames app = Frames.asServer(app());
    int stream = app.next(HEADERS).stream();
    app.body();
    app.send(GOAWAY, 0, 0, ints(stream, 0)).plug().close();
    assertThat(client.response()).startsWith("502");
  }
}
