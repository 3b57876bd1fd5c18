package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.net.Address;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class HeadersTest extends ProxyRig {
  @Test
  void replacesWhatAClientSaysOfItsAddress() throws IOException {
    start();
    client()
        .request(
            "GET /admin",
            "X-Forwarded-For: 192.0.2.1",
            "X_Forwarded_For: 192.0.2.1",
            "X-Forwarded-Proto: https",
            "X-Forwarded-Host: other.test",
            "Forwarded: for=192.0.2.1",
            "X-Real-IP: 192.0.2.1",
            "True-Client-IP: 192.0.2.1",
            "X-Secret: 1",
            "Accept: */*");

    assertThat(app().head().lines())
        .containsExactly(
            "Host: shop.test",
            "Accept: */*",
            "X-Forwarded-For: 127.0.0.1",
            "X-Real-IP: 127.0.0.1",
            "X-Forwarded-Proto: http");
  }

  @Test
  void extendsWhatATrustedProxySays() throws IOException {
    start();
    script.forwardedFor = Address.parse("203.0.113.7");
    client()
        .request(
            "GET /",
            "X-Forwarded-For: 192.0.2.1",
            "x-forwarded-for: 203.0.113.7",
            "X-Forwarded-Proto: https",
            "X-Real-IP: 192.0.2.1");

    assertThat(app().head().lines())
        .containsExactly(
            "Host: shop.test",
            "X-Forwarded-Proto: https",
            "X-Forwarded-For: 192.0.2.1, 203.0.113.7, 127.0.0.1",
            "X-Real-IP: 203.0.113.7");
  }

  @Test
  void dropsHopByHopHeadersBothWays() throws IOException {
    start();
    Plug client =
        client()
            .request(
                "POST /",
                "Connection: X-Hop, content-length, X-Forwarded-For",
                "X-Hop: 1",
                "Keep-Alive: timeout=5",
                "Proxy-Connection: keep-alive",
                "Proxy-Authorization: Basic eA==",
                "TE: gzip",
                "Upgrade: websocket",
                "Content-Length: 1")
            .send("x");
    Plug app = app();
    assertThat(app.head().lines())
        .containsExactly(
            "Host: shop.test",
            "Content-Length: 1",
            "X-Forwarded-For: 127.0.0.1",
            "X-Real-IP: 127.0.0.1",
            "X-Forwarded-Proto: http");
    app.sendHead(
        "HTTP/1.1 200 OK",
        "Connection: close, X-Hop",
        "X-Hop: 1",
        "Keep-Alive: timeout=5",
        "Content-Length: 0");

    assertThat(client.head().lines()).containsExactly("X-RateLimit-Limit: 5", "Content-Length: 0");
  }

  @Test
  void letsAnAbsoluteTargetNameTheHost() throws IOException {
    start();
    client().request("GET http://real.test/a");

    Plug.Head head = app().head();
    assertThat(head.start()).isEqualTo("GET http://real.test/a HTTP/1.1");
    assertThat(head.values("host")).containsExactly("real.test");
  }

  @Test
  void passes32KbOfHeadersBothWays() throws IOException {
    start();
    String value = "x".repeat(32 * 1024);
    Plug client = client().request("GET /" + value, "Cookie: " + value);
    Plug app = app();
    assertThat(app.head().values("cookie")).containsExactly(value);
    app.sendHead("HTTP/1.1 204 No Content", "Set-Cookie: " + value);

    assertThat(client.head().values("set-cookie")).containsExactly(value);
  }

  @Test
  void takesTheClientFromAProxyHeaderOfEitherVersion() throws IOException {
    start("proxy_protocol: true");
    client()
        .send("PROXY TCP6 2001:db8::7 2001:db8::1 50001 80\r\nGET / HTTP/1.1\r\nHost: a\r\n\r\n");
    assertThat(app().head().values("x-forwarded-for")).containsExactly("2001:db8::7");

    byte[] binary =
        HexFormat.of()
            .parseHex(
                "0d0a0d0a000d0a515549540a" + "2111000c" + "cb007107" + "c0000201" + "c3510050");
    client().send(new String(binary, ISO_8859_1)).request("GET /");
    assertThat(app().head().values("x-forwarded-for")).containsExactly("203.0.113.7");
  }

  @Test
  void servesABalancersOwnHealthCheck() throws IOException {
    start("proxy_protocol: true");
    byte[] local = HexFormat.of().parseHex("0d0a0d0a000d0a515549540a" + "20000000");
    client().send(new String(local, ISO_8859_1)).request("GET /");
    assertThat(app().head().values("x-forwarded-for")).containsExactly("127.0.0.1");
  }

  @Test
  void closesAConnectionThatLacksItsProxyHeader() throws IOException {
    start("proxy_protocol: true", "header_timeout: 100ms");
    assertThat(client().request("GET /").rest()).isEmpty();
    assertThat(client().rest()).isEmpty();
    assertThat(script.judged).hasValue(0);
  }

  @Test
  void believesNoProxyHeaderByDefault() throws IOException {
    start();
    assertThat(client().send("PROXY TCP4 192.0.2.1 192.0.2.2 1 80\r\n").request("GET /").rest())
        .startsWith("HTTP/1.1 400");
  }
}
