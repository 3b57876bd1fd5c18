package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.TlsConfig;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who must, may and may not send a PROXY header. */
class ProxyProtocolTest extends ProxyRig {
  private static final String HEADER = "PROXY TCP4 203.0.113.7 192.0.2.1 50001 80\r\n";

  @Test
  void believesAListedSenderAndStillServesItsProbes() throws IOException {
    start("proxy_protocol: true", "proxy_protocol_from: [127.0.0.0/8]");
    assertServedAs("203.0.113.7", client().send(HEADER));
    assertServedAs("127.0.0.1", client());
  }

  @Test
  void servesAnyoneElseOnlyUnderItsOwnAddress() throws IOException {
    start("proxy_protocol_from: [192.0.2.0/24]");
    assertThat(client().send(HEADER).request("GET /").rest()).isEmpty();
    assertThat(script.rejections).containsExactly(400);
    assertThat(script.judged).hasValue(0);
    assertServedAs("127.0.0.1", client());
  }

  @Test
  void believesOnlyTheFirstHeader() throws IOException {
    start("proxy_protocol_from: private");
    String forged = "PROXY TCP4 10.0.0.1 192.0.2.1 1 80\r\n";
    assertThat(client().send(HEADER + forged).request("GET /").rest()).startsWith("HTTP/1.1 400");
  }

  @Test
  void reportsAMissingOrMalformedHeaderButNoTcpProbe() throws IOException {
    start("proxy_protocol: true");
    client().close();
    for (String header : List.of("", "PROXY TCP4 nonsense\r\n")) {
      assertThat(client().send(header).request("GET /").rest()).isEmpty();
    }
    Wait.untilAsserted(() -> assertThat(script.rejections).containsExactly(400, 400));
  }

  @Test
  void servesHttp2WithAndWithoutAHeader() throws IOException {
    start("proxy_protocol_from: private");
    for (String header : List.of(HEADER, "")) {
      Frames client = Frames.asClient(client().send(header));
      client.plug().send(Frames.get(1, "/refused"));
      assertThat(client.body()).isEqualTo("rate_limit_exceeded");
    }
  }

  @Test
  void servesTlsWithAndWithoutAHeader(@TempDir Path folder) throws Exception {
    TlsConfig tls = TlsTest.issue(folder, "only");
    start(local(appPort.getLocalPort()), tls, "proxy_protocol_from: private");
    assertServedAs("203.0.113.7", TlsTest.secure(client().send(HEADER), tls));
    assertServedAs("127.0.0.1", TlsTest.secure(client(), tls));
  }

  private void assertServedAs(String address, Plug client) throws IOException {
    client.request("GET /healthz");
    assertThat(app().head().values("x-real-ip")).containsExactly(address);
  }
}
