package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Wait;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class CapsTest extends ProxyRig {
  @Test
  void answers503PastTheConnectionCap() throws IOException {
    start("max_connections: 1");
    Plug first = client().request("GET /refused");
    assertThat(first.response()).startsWith("429");
    assertThat(client().request("GET /").rest()).startsWith("HTTP/1.1 503").endsWith("overloaded");

    first.close();
    Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
    assertThat(client().request("GET /refused").response()).startsWith("429");
  }

  @Test
  void queuesForTheAppAndAnswers503PastTheQueue() throws IOException {
    start("max_upstream_connections: 1", "max_waiting: 1", "connect_timeout: 1m");
    Plug first = client().request("GET /1");
    Plug app = askedApp();
    Plug second = client().request("GET /2");
    Wait.untilAsserted(() -> assertThat(script.inFlight).hasValue(2));
    assertThat(client().request("GET /3").response()).isEqualTo("503 overloaded");

    app.ok("one");
    assertThat(app.head().start()).startsWith("GET /2");
    app.ok("two");
    assertThat(first.response()).isEqualTo("200 one");
    assertThat(second.response()).isEqualTo("200 two");
  }

  @Test
  void answers503ToARequestThatWaitsTooLong() throws IOException {
    start("max_upstream_connections: 1", "connect_timeout: 300ms");
    client().request("GET /1");
    app().head();

    assertThat(client().request("GET /2").response()).isEqualTo("503 overloaded");
    assertThat(script.failures).singleElement().asString().contains("came free");
  }
}
