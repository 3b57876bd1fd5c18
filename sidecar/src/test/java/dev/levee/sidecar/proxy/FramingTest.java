package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class FramingTest extends ProxyRig {
  private static final String POST = "POST / HTTP/1.1\r\nHost: a\r\n";

  @Test
  void rejectsWhatTwoParsersCouldReadInTwoWays() throws IOException {
    start();
    assertRejected(400, POST + "Content-Length: 5\r\nTransfer-Encoding: chunked");
    assertRejected(400, POST + "Content-Length: 5\r\nContent-Length: 6");
    assertRejected(400, POST + "Content-Length: 5, 5");
    assertRejected(400, POST + "Content-Length: +5");
    assertRejected(400, POST + "Content-Length: -1");
    assertRejected(400, POST + "Content-Length: 0x5");
    assertRejected(400, POST + "Content-Length: 99999999999999999999");
    assertRejected(400, POST + "Content-Length : 5");
    assertRejected(400, POST + "Transfer-Encoding: chunked, identity");
    assertRejected(400, POST + "X: a\nContent-Length: 5");
    assertRejected(400, POST + "X: a\rContent-Length: 5");
    assertRejected(400, POST + "X: a\0b");
    assertRejected(400, "POST / HTTP/1.0\r\nTransfer-Encoding: chunked");
    assertRejected(400, "POST / HTTP/1.0\r\nContent-Length: 5\r\nContent-Length: 6");
    assertRejected(501, POST + "Transfer-Encoding: gzip, chunked");
    assertRejected(400, POST + "Host: b");
    assertRejected(400, "GET / HTTP/1.1");
    assertRejected(400, "GET / HTTP/1.1\r\nHost: a/b");
    assertRejected(400, "GET login HTTP/1.1\r\nHost: a");
    assertRejected(400, "GET /a b HTTP/1.1\r\nHost: a");
    assertRejected(501, "CONNECT shop.test:443 HTTP/1.1\r\nHost: a");
    assertRejected(505, "GET / HTTP/3.0\r\nHost: a");
  }

  @Test
  void rejectsHeadsPastTheirCaps() throws IOException {
    start("max_header_size: 4KB");
    assertRejected(414, "GET /" + "x".repeat(5000) + " HTTP/1.1\r\nHost: a");
    assertRejected(431, POST + "Cookie: " + "x".repeat(5000));
    assertRejected(431, POST + "A: 1\r\n".repeat(300) + "B: 1");
  }

  /** The request that follows must never be read as one. */
  private void assertRejected(int status, String head) throws IOException {
    try (Plug client =
        client().send(head + "\r\n\r\n0\r\n\r\nGET /next HTTP/1.1\r\nHost: a\r\n\r\n")) {
      assertThat(client.response()).as(head).startsWith(status + " {\"title\":");
      assertThat(client.rest()).isEmpty();
    }
    assertThat(script.judged).as(head).hasValue(0);
    assertThat(script.rejections).endsWith(status);
  }

  @Test
  void neverCompletesABodyWithABadChunk() throws IOException {
    start();
    for (String bad :
        List.of("zz\r\n", "1\nx\r\n", "1\r\nxy\r\n", "1;a\nb\r\nx\r\n", "100000001\r\nx\r\n")) {
      Plug client = client().request("POST /", "Transfer-Encoding: chunked");
      Plug app = askedApp();
      client.send(bad + "0\r\n\r\n");

      assertThat(client.head().status()).as(bad).isEqualTo(400);
      assertThat(app.rest()).doesNotContain("0\r\n\r\n");
    }
  }

  @Test
  void answers502ToWhatIsNotAResponse() throws IOException {
    start();
    Plug client = client();
    for (String bad :
        List.of(
            "SSH-2.0-OpenSSH",
            "HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2",
            "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip",
            "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket")) {
      client.request("GET /");
      Plug app = askedApp().sendHead(bad);

      assertThat(client.response()).as(bad).isEqualTo("502 upstream_unreachable");
      assertThat(app.rest()).isEmpty();
    }
  }

  @Test
  void givesNobodyWhatAnAppSendsPastItsResponse() throws IOException {
    start();
    Plug client = client().request("GET /");
    Plug app = askedApp().send("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\na".repeat(2));
    assertThat(client.response()).isEqualTo("200 a");
    assertThat(app.rest()).isEmpty();

    client.request("GET /");
    askedApp().ok("b");
    assertThat(client.response()).isEqualTo("200 b");
  }
}
