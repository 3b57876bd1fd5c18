package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.fixture.Wait;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientConnection;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpConnectOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.StreamResetException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class Http2Test extends ProxyRig {
  private HttpClientAgent agent;
  private HttpClientConnection connection;

  private HttpClientRequest stream(HttpMethod method, String target) {
    if (connection == null) {
      agent =
          vertx.createHttpClient(
              new HttpClientOptions()
                  .setProtocolVersion(HttpVersion.HTTP_2)
                  .setHttp2ClearTextUpgrade(false)
                  .setInitialSettings(new Http2Settings().setInitialWindowSize(16 * 1024)));
      connection =
          await(agent.connect(new HttpConnectOptions().setHost("127.0.0.1").setPort(proxy.port())));
    }
    return await(connection.request(new RequestOptions().setMethod(method).setURI(target)));
  }

  private static Future<String> answer(HttpClientRequest request) {
    return request
        .response()
        .compose(response -> response.body().map(body -> response.statusCode() + " " + body));
  }

  private Future<String> get(String target) {
    HttpClientRequest request = stream(HttpMethod.GET, target);
    Future<String> answer = answer(request);
    request.end();
    return answer;
  }

  @Test
  void speaksHttp1ToTheApp() throws IOException {
    start();
    HttpClientRequest request = stream(HttpMethod.POST, "/a?b").setChunked(true);
    String large = "x".repeat(32 * 1024);
    request.headers().add("cookie", "a=1").add("cookie", "b=2").add("x-large", large);
    Future<String> answer = answer(request);
    request.write("one ");
    request.end("two");

    Plug app = app();
    Plug.Head head = app.head();
    assertThat(head.start()).isEqualTo("POST /a?b HTTP/1.1");
    assertThat(head.values("host")).containsExactly("127.0.0.1:" + proxy.port());
    assertThat(head.values("cookie")).containsExactly("a=1; b=2");
    assertThat(head.values("x-large")).containsExactly(large);
    assertThat(app.body(head)).isEqualTo("one two");
    app.sendHead("HTTP/1.1 200 OK", "Connection: keep-alive", "Transfer-Encoding: chunked")
        .send("2\r\nhi\r\n0\r\nTook: 3\r\n\r\n");
    assertThat(await(answer)).isEqualTo("200 hi");
    assertThat(await(request.response()).getTrailer("took")).isEqualTo("3");
  }

  @Test
  void judgesEachStreamAndLetsNoneWaitForAnother() throws Exception {
    start();
    HttpClientRequest stalled = stream(HttpMethod.GET, "/large");
    Future<HttpClientResponse> paused = stalled.response().map(HttpClientResponse::pause);
    stalled.end();
    Plug app = askedApp().sendHead("HTTP/1.1 200 OK", "Content-Length: " + Flood.BYTES);
    new Flood(app).assertHeldBack();
    assertThat(await(paused).statusCode()).isEqualTo(200);

    assertThat(await(get("/refused"))).isEqualTo("429 rate_limit_exceeded");
    stalled.reset();
    assertThat(app.rest()).isEmpty();
  }

  @Test
  void carriesBodiesFarLargerThanAWindow() {
    HttpServer app =
        await(
            vertx
                .createHttpServer()
                .requestHandler(
                    request ->
                        request
                            .body()
                            .onSuccess(
                                body ->
                                    request
                                        .response()
                                        .putHeader("version", request.version().name())
                                        .end(body)))
                .listen(0, "127.0.0.1"));
    start(local(app.actualPort()), null, "upstream_protocol: http2");
    byte[] body = new byte[4 << 20];
    new Random(1).nextBytes(body);
    HttpClientRequest request = stream(HttpMethod.PUT, "/");
    Future<Buffer> echoed = request.response().compose(HttpClientResponse::body);
    request.end(Buffer.buffer(body));

    assertThat(Arrays.mismatch(await(echoed).getBytes(), body)).isEqualTo(-1);
    assertThat(await(request.response()).getHeader("version")).isEqualTo("HTTP_2");
  }

  @Test
  void keepsTheConnectionAfterRefusingAnUpload() {
    start();
    HttpClientRequest request = stream(HttpMethod.PUT, "/refused");
    Future<String> answer = answer(request);
    request.end(Buffer.buffer(new byte[1 << 20]));

    assertThat(await(answer)).startsWith("429");
    assertThat(await(get("/refused"))).startsWith("429");
    assertThat(script.connections).hasValue(1);
  }

  @Test
  void resetsTheStreamOfACutResponse() throws IOException {
    start();
    Future<String> answer = get("/");
    askedApp()
        .sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked")
        .send("4\r\nhalf\r\n")
        .close();

    assertThatThrownBy(() -> await(answer)).isInstanceOf(StreamResetException.class);
  }

  @Test
  void neverLetsABodyOutgrowItsDeclaredLength() throws IOException {
    start();
    HttpClientRequest request = stream(HttpMethod.POST, "/").putHeader("content-length", "1");
    Future<String> answer = answer(request);
    request.writeHead();
    Plug app = askedApp();
    request.end("xGET /unjudged HTTP/1.1\r\nHost: a\r\n\r\n");

    assertThat(app.rest()).isEmpty();
    assertThatThrownBy(() -> await(answer)).isInstanceOf(StreamResetException.class);
  }

  @Test
  void saysSoIfTheAppDoesNotSpeakHttp2() throws IOException {
    start("upstream_protocol: http2");
    Plug client = client().request("GET /");
    askedApp().sendHead("HTTP/1.1 400 Bad Request").close();

    assertThat(client.response()).startsWith("502");
    assertThat(script.failures).singleElement().asString().contains("proxy.upstream_protocol");
  }

  @Test
  void closesAnIdleConnection() {
    start("idle_timeout: 300ms");
    assertThat(await(get("/refused"))).startsWith("429");
    Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
  }

  @Test
  void saysGoAwayAndFinishesItsStreamsOnDrain() throws Exception {
    start("drain_timeout: 1m");
    Future<String> answer = get("/");
    Plug app = askedApp();
    CountDownLatch told = new CountDownLatch(1);
    connection.goAwayHandler(goAway -> told.countDown());

    Future<Void> drained = proxy.drain();
    told.await();
    app.ok("finished");
    assertThat(await(answer)).isEqualTo("200 finished");
    await(drained);
  }
}
