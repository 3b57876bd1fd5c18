package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.verdict.Exchange;
import dev.levee.fixture.Ports;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class BreakageTest extends ProxyRig {
  @Test
  void answers502WithTheCauseWhileTheAppIsDown() throws IOException {
    start(local(Ports.free()), null);
    assertThat(client().request("GET /").response()).isEqualTo("502 upstream_unreachable");
    assertThat(script.failures)
        .singleElement()
        .asString()
        .startsWith("502 cannot connect to 127.0.0.1:")
        .containsIgnoringCase("refused");
  }

  @Test
  void leaksNothingWhen200ClientsLeaveInTheMiddle() throws IOException {
    start("max_upstream_connections: 200", "max_waiting: 0");
    List<Plug> clients = new ArrayList<>();
    List<Plug> apps = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      Plug client = client().request("GET /");
      apps.add(askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: 100").send("some"));
      client.head();
      client.socket().setSoLinger(i % 2 == 0, 0);
      clients.add(client);
    }
    for (Plug client : clients) {
      client.close();
    }

    for (Plug app : apps) {
      assertThat(app.rest()).isEmpty();
    }
    Wait.untilAsserted(() -> assertThat(script.inFlight).hasValue(0));
    Plug client = client().request("GET /");
    askedApp().ok("room");
    assertThat(client.response()).isEqualTo("200 room");
  }

  @Test
  void tellsTheJudgeOfAClientThatLeavesBeforeItsVerdict() throws Exception {
    start();
    BlockingQueue<Exchange> waiting = script.defer();
    Plug client = client().request("GET /gone");
    Exchange exchange = waiting.take();
    CountDownLatch admitted = new CountDownLatch(1);
    exchange.after(
        0,
        () ->
            exchange.onLeave(
                () -> {
                  script.byTarget(exchange);
                  admitted.countDown();
                }));
    client.close();
    admitted.await();

    assertThat(script.inFlight).hasValue(0);
    client().request("GET /here");
    script.resume(waiting.take());
    assertThat(app().head().start()).startsWith("GET /here");
  }

  @Test
  void retriesASafeRequestOnceIfAnIdleConnectionCloses() throws IOException {
    start();
    Plug client = client();
    Plug reused = warm(client);
    client.request("GET /again");
    reused.head();
    reused.close();

    askedApp().ok("second try");
    assertThat(client.response()).isEqualTo("200 second try");
    assertThat(script.judged).hasValue(2);
    assertThat(script.failures).isEmpty();
  }

  @Test
  void doesNotRetryTwice() throws IOException {
    start();
    Plug client = client();
    Plug reused = warm(client);
    client.request("GET /");
    reused.head();
    reused.close();
    askedApp().close();

    assertThat(client.response()).startsWith("502");
  }

  @Test
  void doesNotRetryWhatMayHaveHadAnEffect() throws IOException {
    start();
    Plug client = client();
    Plug reused = warm(client);
    client.request("POST /pay");
    reused.head();
    reused.close();

    assertThat(client.response()).startsWith("502");
    assertThat(script.failures).containsExactly("502 the app closed the connection");
  }

  private Plug warm(Plug client) throws IOException {
    client.request("GET /");
    Plug app = askedApp();
    app.ok("");
    assertThat(client.response()).startsWith("200");
    return app;
  }

  @Test
  void neverPassesOffACutResponseAsWhole() throws IOException {
    start();
    Plug client = client().request("GET /");
    askedApp()
        .sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked")
        .send("4\r\nhalf\r\n")
        .close();

    client.head();
    assertThat(client.rest()).isEqualTo("4\r\nhalf\r\n");
    assertThat(script.failures)
        .singleElement()
        .asString()
        .endsWith("in the middle of its response");
  }

  @Test
  void neverPassesOffACutUploadAsWhole() throws IOException {
    start();
    Plug client = client().request("POST /", "Transfer-Encoding: chunked").send("4\r\nhalf\r\n");
    Plug app = askedApp();
    assertThat(app.chunk()).isEqualTo("half");
    client.close();

    assertThat(app.rest()).isEmpty();
  }

  @Test
  void survivesAJudgeThatThrows() throws IOException {
    start();
    List<Throwable> reported = new CopyOnWriteArrayList<>();
    vertx.exceptionHandler(reported::add);
    script.judge =
        exchange -> {
          throw new IllegalStateException("a fault");
        };
    assertThat(client().request("GET /").rest()).isEmpty();
    assertThat(reported).singleElement().hasToString("java.lang.IllegalStateException: a fault");

    script.judge = script::byTarget;
    assertThat(client().request("GET /refused").response()).startsWith("429");
  }
}
