package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Wait;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Clients that hang up while they hold a concurrency slot. */
class AbandonedRequestTest extends ProxyRig {
  private static final String ONE_SLOT = "limits: [{ concurrent: 1, per: global }]";

  @Test
  void holdsTheSlotUntilTheAnswerHasEnded() throws IOException {
    enforce(ONE_SLOT);
    Plug app = abandon(client().request("GET /slow"));
    assertSlotIsTaken();
    app.sendHead("HTTP/1.1 103 Early Hints").sendHead("HTTP/1.1 200 OK", "Content-Length: 4");
    assertSlotIsTaken();
    assertThat(app.send("done").rest()).isEmpty();
    assertSlotIsFree();
  }

  @Test
  void holdsItForAClientThatLeavesAfterTheHead() throws IOException {
    enforce(ONE_SLOT);
    Plug client = client().request("GET /report");
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked");
    client.head();
    hangUp(client);
    assertSlotIsTaken();
    assertThat(app.send("0\r\n\r\n").rest()).isEmpty();
    assertSlotIsFree();
  }

  @Test
  void holdsItForAStreamThatIsReset() throws IOException {
    enforce(ONE_SLOT);
    Frames client = Frames.asClient(client());
    client.plug().send(Frames.get(1, "/slow"));
    Plug app = askedApp();
    client.send(Frames.RST_STREAM, 0, 1, Frames.ints(8)).send(Frames.PING, 0, 0, "12345678");
    client.next(Frames.PING);
    assertSlotIsTaken();
    app.ok("");
    assertThat(app.rest()).isEmpty();
    assertSlotIsFree();
  }

  @Test
  void holdsItForAnUploadThatIsCutAndThenTellsTheApp() throws IOException {
    enforce(ONE_SLOT);
    Plug app = abandon(client().request("POST /", "Content-Length: 5").send("half"));
    assertThat(app.rest()).isEqualTo("half");
    assertSlotIsTaken();
    app.close();
    assertServedOnceTheSlotIsFree();
  }

  @Test
  void closesAnEventStreamAtOnce() throws IOException {
    enforce(ONE_SLOT, "response_timeout: 1h");
    String[] head = {"HTTP/1.1 200 OK", "Content-Type: text/event-stream"};
    assertThat(abandon(client().request("GET /events")).sendHead(head).rest()).isEmpty();

    Plug client = client().request("GET /events");
    Plug app = askedApp().sendHead(head);
    client.head();
    client.close();
    assertThat(app.rest()).isEmpty();
    assertSlotIsFree();
  }

  @Test
  void doesNotReadAllOfALargeDownload() throws IOException {
    enforce(ONE_SLOT, "response_timeout: 1h");
    Plug app = abandon(client().request("GET /large"));
    Flood flood = new Flood(app.sendHead("HTTP/1.1 200 OK", "Content-Length: " + Flood.BYTES));
    assertThat(app.rest()).isEmpty();
    assertThat(flood.sent()).isLessThan(Flood.BYTES);
  }

  @Test
  void givesUpAfterTheResponseTimeout() throws IOException {
    enforce(ONE_SLOT, "response_timeout: 200ms");
    Plug client = client().request("GET /");
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: 4");
    client.close();
    assertThat(app.rest()).isEmpty();
    assertServedOnceTheSlotIsFree();
  }

  @Test
  void cancelsARequestThatHoldsNoSlot() throws IOException {
    enforce("limits: [100/1m]", "response_timeout: 1h");
    assertThat(abandon(client().request("GET /")).rest()).isEmpty();
  }

  /** Hangs up once the app has the request, and gives the app's end. */
  private Plug abandon(Plug client) throws IOException {
    Plug app = askedApp();
    hangUp(client);
    return app;
  }

  private void hangUp(Plug client) throws IOException {
    client.close();
    Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
  }

  private void assertSlotIsTaken() throws IOException {
    assertThat(client().request("GET /").response()).contains("concurrency_exceeded");
  }

  private void assertSlotIsFree() throws IOException {
    Plug next = client().request("GET /");
    askedApp().ok("free");
    assertThat(next.response()).isEqualTo("200 free");
  }
}
