package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.verdict.Exchange;
import dev.levee.fixture.Ports;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BodiesTest extends ProxyRig {
  @Test
  void holdsBackAnUploadForASlowVerdictAndASlowApp() throws Exception {
    start();
    BlockingQueue<Exchange> waiting = script.defer();
    Plug client = client().request("PUT /", "Content-Length: " + Flood.BYTES);
    Flood flood = new Flood(client);
    Exchange exchange = waiting.take();
    flood.assertHeldBack();

    script.resume(exchange);
    Plug app = askedApp();
    flood.assertHeldBack();
    Flood.assertArrives(app.in());
    app.ok("stored");
    assertThat(client.response()).isEqualTo("200 stored");
  }

  @Test
  void holdsBackADownloadForASlowClient() throws Exception {
    start();
    Plug client = client().request("GET /");
    new Flood(askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: " + Flood.BYTES))
        .assertHeldBack();

    client.head();
    Flood.assertArrives(client.in());
  }

  @Test
  void invitesTheBodyOfAnAdmittedRequest() throws IOException {
    start();
    Plug client = client().request("PUT /", "Expect: 100-continue", "Content-Length: 2");
    assertThat(client.head().status()).isEqualTo(100);
    client.send("hi");

    Plug app = app();
    app.ok(app.body(app.head()));
    assertThat(client.response()).isEqualTo("200 hi");
  }

  @Test
  void refusesWithoutInvitingTheBody() throws IOException {
    start();
    assertThat(client().request("PUT /refused", "Expect: 100-continue", "Content-Length: 2").rest())
        .startsWith("HTTP/1.1 429")
        .contains("Connection: close");
  }

  @Test
  void keepsTheConnectionAfterRefusingASmallBody() throws IOException {
    start();
    String body = "GET /hidden HTTP/1.1\r\nHost: a\r\n\r\n";
    Plug client = client().request("POST /refused", "Content-Length: " + body.length());
    assertThat(client.response()).startsWith("429");

    client.send(body).request("GET /next");
    assertThat(app().head().start()).startsWith("GET /next");
  }

  @Test
  void letsAClientFinishARefusedUploadAndReadWhy() throws IOException {
    start();
    Plug client = client().request("PUT /refused", "Content-Length: " + Flood.BYTES);
    Flood flood = new Flood(client);
    Wait.until("the upload ends", () -> flood.sent() == Flood.BYTES);

    assertThat(client.response()).isEqualTo("429 rate_limit_exceeded");
  }

  @Test
  void showsNginxTheRefusalOfALargeUpload(@TempDir Path folder) throws Exception {
    String nginx = Tools.require("nginx").toString();
    start();
    int port = Ports.free();
    Files.writeString(
        folder.resolve("nginx.conf"),
        """
        daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
        http {
          access_log off; client_max_body_size 0; client_body_temp_path body; proxy_temp_path proxy;
          fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
          server { listen 127.0.0.1:%d; location / { proxy_pass %s; } }
        }
        """
            .formatted(port, local(proxy.port())));
    Process process =
        new ProcessBuilder(nginx, "-p", folder.toString(), "-c", "nginx.conf", "-e", "stderr")
            .start();
    try {
      Wait.until("nginx listens", () -> closing(new java.net.Socket(LOOPBACK, port)).isConnected());
      Plug client = closing(new Plug(new java.net.Socket(LOOPBACK, port)));
      client.request("PUT /refused", "Content-Length: " + (30 << 20)).send("x".repeat(30 << 20));

      assertThat(client.response()).isEqualTo("429 rate_limit_exceeded");
    } finally {
      process.destroyForcibly().waitFor();
    }
  }

  @Test
  void passesOnAnAppsEarlyRefusalOfAnUpload() throws Exception {
    start();
    Plug client = client().request("PUT /", "Content-Length: " + Flood.BYTES);
    Flood flood = new Flood(client);
    Plug app = askedApp();
    flood.assertHeldBack();
    app.sendHead("HTTP/1.1 413 Too Large", "Content-Length: 0").close();

    assertThat(client.head().status()).isEqualTo(413);
  }

  @Test
  void showsTheRulesABodyAndStillGivesTheAppEveryByte() throws Exception {
    start();
    BlockingQueue<String> seen = readBodies(64 * 1024);
    String body = "{ \"email\":\"\u00ff\u0000\" }" + " ".repeat(40_000);
    Plug client =
        client().request("POST /", "Expect: 100-continue", "Content-Length: " + body.length());
    assertThat(client.head().status()).isEqualTo(100);
    client.send(body.substring(0, 5)).send(body.substring(5));

    assertThat(seen.take()).isEqualTo(body);
    Plug app = app();
    assertThat(app.body(app.head())).isEqualTo(body);
    app.ok("");
    assertThat(client.head().status()).isEqualTo(200);
  }

  @Test
  void passesOnABodyThatIsTooLongForTheRules() throws Exception {
    start();
    BlockingQueue<String> seen = readBodies(4);
    client().request("POST /", "Content-Length: 5").send("a=1&b");
    assertThat(seen.take()).isEqualTo("too long");
    Plug app = app();
    assertThat(app.body(app.head())).isEqualTo("a=1&b");

    Plug client =
        client().request("POST /", "Transfer-Encoding: chunked").send("3\r\na=1\r\n2\r\n&b\r\n");
    assertThat(seen.take()).isEqualTo("too long");
    client.send("2\r\n=2\r\n0\r\n\r\n");
    app = app();
    assertThat(app.body(app.head())).isEqualTo("a=1&b=2");
  }

  private BlockingQueue<String> readBodies(int maxBytes) {
    BlockingQueue<String> seen = new LinkedBlockingQueue<>();
    script.judge =
        exchange ->
            exchange.readBody(
                maxBytes,
                body -> {
                  seen.add(body.length > maxBytes ? "too long" : new String(body, ISO_8859_1));
                  script.byTarget(exchange);
                });
    return seen;
  }
}
