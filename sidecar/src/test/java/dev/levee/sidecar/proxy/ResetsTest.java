package dev.levee.sidecar.proxy;

import static dev.levee.sidecar.proxy.Frames.DATA;
import static dev.levee.sidecar.proxy.Frames.END_HEADERS;
import static dev.levee.sidecar.proxy.Frames.END_STREAM;
import static dev.levee.sidecar.proxy.Frames.GOAWAY;
import static dev.levee.sidecar.proxy.Frames.HEADERS;
import static dev.levee.sidecar.proxy.Frames.PING;
import static dev.levee.sidecar.proxy.Frames.RST_STREAM;
import static dev.levee.sidecar.proxy.Frames.fields;
import static dev.levee.sidecar.proxy.Frames.frame;
import static dev.levee.sidecar.proxy.Frames.ints;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.function.IntFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** HTTP/2 clients that reset many streams. */
class ResetsTest extends ProxyRig {
  private static final int CANCEL = 8;

  private int nextStream = 1;

  @BeforeEach
  void leaveCancelledRequestsUnanswered() {
    script.judge =
        exchange -> {
          if (!exchange.target().equals("/cancelled")) {
            script.byTarget(exchange);
          }
        };
  }

  @Test
  void sparesABusyPeerThatCancelsHalfOfItsStreams() throws IOException {
    start();
    Frames balancer = Frames.asClient(client());
    for (int round = 0; round < 20; round++) {
      balancer.plug().send(streams(50, ResetsTest::cancelled));
      balancer.plug().send(streams(50, stream -> Frames.get(stream, "/refused")));
      assertStaysOpen(balancer);
    }
    assertThat(script.judged).hasValue(2000);
    assertThat(script.rejections).isEmpty();
  }

  @Test
  void sparesAPeerThatCancelsEveryStreamAtAModerateRate() throws Exception {
    start("connect_timeout: 40ms");
    Frames balancer = Frames.asClient(client());
    balancer.plug().send(streams(250, ResetsTest::cancelled));
    for (int i = 0; i < 20; i++) {
      Thread.sleep(25);
      balancer.plug().send(streams(1, ResetsTest::cancelled));
      assertStaysOpen(balancer);
    }
    assertThat(script.rejections).isEmpty();
  }

  @Test
  void asksAPeerPastTheBudgetToReconnectAndFinishesItsOtherStreams() throws IOException {
    start();
    Frames balancer = Frames.asClient(client());
    balancer.plug().send(streams(1, stream -> Frames.get(stream, "/slow")));
    Plug app = askedApp();
    while (script.rejections.isEmpty()) {
      balancer.plug().send(streams(100, ResetsTest::cancelled));
      int sent = nextStream / 2;
      Wait.until("all are read", () -> script.judged.get() == sent || !script.rejections.isEmpty());
    }
    assertThat(balancer.next(GOAWAY).intAt(4)).as("its error code").isZero();

    app.ok("finished");
    assertThat(balancer.body()).isEqualTo("finished");
    balancer.plug().rest();
    assertThat(script.rejections).containsExactly(429);
  }

  @Test
  void closesAConnectionThatGoesOnResetting() throws IOException {
    assertCutOff(ResetsTest::cancelled);
  }

  @Test
  void countsTheResetsThatAPeerProvokes() throws IOException {
    assertCutOff(
        stream ->
            Frames.get(stream, "/cancelled") + frame(Frames.WINDOW_UPDATE, 0, stream, ints(0)));
  }

  private void assertCutOff(IntFunction<String> frames) throws IOException {
    start();
    Frames peer = Frames.asClient(client());
    // A stream under way would keep open a connection that was only asked to leave.
    peer.plug().send(streams(1, stream -> Frames.get(stream, "/slow")));
    askedApp();
    assertThatIOException()
        .isThrownBy(
            () -> {
              for (int round = 0; round < 100; round++) {
                peer.plug().send(streams(100, frames));
                peer.send(PING, 0, 0, "12345678").next(PING);
              }
            })
        .isNotInstanceOf(SocketTimeoutException.class);
    assertThat(script.judged.get()).isGreaterThan(256);
    assertThat(script.rejections).contains(429);
  }

  @Test
  void resetsOnlyTheStreamOfAMalformedRequest() throws IOException {
    start();
    Frames balancer = Frames.asClient(client());
    String post = fields(":method", "POST", ":scheme", "http", ":path", "/");
    balancer.send(HEADERS, END_HEADERS, 1, post + fields("Upper-Case", "a"));
    balancer.send(DATA, END_STREAM, 1, "body").next(RST_STREAM);
    assertStaysOpen(balancer);
    assertThat(script.judged).hasValue(0);
  }

  @Test
  void ignoresFramesThatWereOnTheirWayToAStreamThatItReset() throws IOException {
    start();
    Frames balancer = Frames.asClient(client());
    String post = fields(":method", "POST", ":scheme", "http", ":path", "/cancelled");
    balancer.send(HEADERS, END_HEADERS, 1, post + fields(":authority", "a", "content-length", "1"));
    balancer.send(DATA, 0, 1, "too long").next(RST_STREAM);

    balancer.plug().send(frame(DATA, 0, 1, "late").repeat(300));
    balancer.send(HEADERS, END_HEADERS | END_STREAM, 1, fields("trailer-field", "late"));
    assertStaysOpen(balancer);
  }

  private static String cancelled(int stream) {
    return Frames.get(stream, "/cancelled") + frame(RST_STREAM, 0, stream, ints(CANCEL));
  }

  private String streams(int count, IntFunction<String> frames) {
    StringBuilder all = new StringBuilder();
    for (int i = 0; i < count; i++, nextStream += 2) {
      all.append(frames.apply(nextStream));
    }
    return all.toString();
  }

  private static void assertStaysOpen(Frames peer) throws IOException {
    peer.send(PING, 0, 0, "12345678");
    for (Frames.Frame frame = peer.next(); frame.type() != PING; frame = peer.next()) {
      assertThat(frame.type()).isNotEqualTo(GOAWAY);
    }
  }
}
