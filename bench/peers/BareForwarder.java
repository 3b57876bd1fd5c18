import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.transport.Transport;

/** The least that a proxy on Vert.x's HTTP API can do: no rules, metrics or header handling. */
public final class BareForwarder {
  private BareForwarder() {}

  /** Takes its port and the app's. */
  public static void main(String[] ports) {
    Vertx vertx =
        Vertx.builder()
            .with(new VertxOptions().setEventLoopPoolSize(1))
            .withTransport(Transport.EPOLL)
            .build();
    HttpClient client = vertx.createHttpClient(new PoolOptions().setHttp1MaxSize(128));
    int app = Integer.parseInt(ports[1]);
    vertx
        .createHttpServer()
        .requestHandler(request -> forward(request, client, app))
        .listen(Integer.parseInt(ports[0]), "127.0.0.1")
        .await();
  }

  private static void forward(HttpServerRequest request, HttpClient client, int app) {
    client
        .request(request.method(), app, "127.0.0.1", request.uri())
        .compose(
            onward -> {
              onward.headers().setAll(request.headers());
              return onward.send();
            })
        .compose(
            answer -> {
              request.response().setStatusCode(answer.statusCode());
              request.response().headers().setAll(answer.headers());
              return answer.body().compose(request.response()::end);
            })
        .onFailure(failure -> request.connection().close());
  }
}
