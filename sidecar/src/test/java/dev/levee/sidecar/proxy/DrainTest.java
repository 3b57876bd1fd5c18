package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Ports;
import dev.levee.fixture.Wait;
import io.vertx.core.Future;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class DrainTest extends ProxyRig {
  @Test
  void finishesTheRequestUnderWayAndTakesNoNewConnection() throws IOException {
    start("event_loops: 2", "drain_timeout: 1m");
    Plug client = client().request("GET /slow");
    Plug app = askedApp();
    int port = proxy.port();

    Future<Void> drained = proxy.drain();
    Wait.until("the port closes", () -> Ports.isFree(port));
    assertThat(drained.isComplete()).isFalse();
    app.ok("finished");

    assertThat(client.rest()).contains("Connection: close").endsWith("finished");
    await(drained);
  }

  @Test
  void keepsAcceptingForTheDelay() throws IOException {
    start("drain_delay: 1m");
    Future<Void> drained = proxy.drain();

    assertThat(client().request("GET /refused").rest()).contains("429", "Connection: close");
    assertThat(drained.isComplete()).isFalse();
  }

  @Test
  void doesNotWaitForIdleClients() throws IOException {
    start("drain_timeout: 1m");
    Plug client = client().request("GET /refused");
    assertThat(client.response()).startsWith("429");

    await(proxy.drain());
    assertThat(client.rest()).isEmpty();
  }

  @Test
  void cutsWhatOutlastsTheTimeout() throws IOException {
    start("drain_timeout: 100ms");
    Plug client = client().request("GET /endless");
    Plug app = askedApp();

    await(proxy.drain());
    assertThat(client.rest()).doesNotContain("200");
    assertThat(app.rest()).isEmpty();
  }
}
