package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Wait;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Upgraded connections whose two directions end at different times, as in Docker's attach. */
class TunnelTest extends ProxyRig {
  static final String[] UPGRADE = {"Connection: Upgrade", "Upgrade: tcp"};
  static final String SWITCH =
      "HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n";

  @Test
  void carriesTheAnswerToASideThatHasStoppedSending() throws IOException {
    start();
    for (boolean clientFirst : List.of(true, false)) {
      Plug client = client().request("POST /attach", UPGRADE);
      Plug app = askedApp().send(SWITCH);
      client.head();
      Plug first = clientFirst ? client : app;
      Plug second = clientFirst ? app : client;

      first.send("question").socket().shutdownOutput();
      assertThat(second.rest()).isEqualTo("question");
      assertThat(script.inFlight).hasValue(1);
      second.send("answer").socket().shutdownOutput();
      assertThat(first.rest()).isEqualTo("answer");
      Wait.untilAsserted(() -> assertThat(script.inFlight).hasValue(0));
    }
  }

  @Test
  void keepsInputThatEndedBeforeTheAppAgreed() throws IOException {
    start();
    Plug client = client().request("POST /attach", UPGRADE).send("question");
    client.socket().shutdownOutput();
    Plug app = askedApp().send(SWITCH);
    assertThat(app.rest()).isEqualTo("question");
    app.send("answer").close();
    assertThat(client.rest()).endsWith("\r\n\r\nanswer");
  }

  @Test
  void holdsBackALongAnswerAfterAHalfClose() throws Exception {
    start();
    Plug client = client().request("POST /attach", UPGRADE);
    Plug app = askedApp().send(SWITCH);
    client.head();
    client.socket().shutdownOutput();
    assertThat(app.rest()).isEmpty();
    new Flood(app).assertHeldBack();
    Flood.assertArrives(client.in());
  }

  @Test
  void endsWhenOneSideIsReset() throws IOException {
    start();
    Plug client = client().request("POST /attach", UPGRADE);
    askedApp().send(SWITCH);
    client.head();
    client.socket().setSoLinger(true, 0);
    client.close();
    Wait.untilAsserted(() -> assertThat(script.inFlight).hasValue(0));
  }
}
