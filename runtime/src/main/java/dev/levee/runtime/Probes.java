package dev.levee.runtime;

import static java.util.Objects.requireNonNull;

import io.vertx.core.Future;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;

/** The three paths that monitoring asks for. */
public final class Probes {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

  private Probes() {}

  /** Adds {@code /metrics}, {@code /healthz} and {@code /readyz}. */
  public static void mount(Router router, Metrics metrics, BooleanSupplier ready) {
    route(router, "/healthz").handler(context -> answer(context, 200, TEXT, "ok\n"));
    route(router, "/readyz")
        .handler(
            context -> {
              boolean isReady = ready.getAsBoolean();
              answer(context, isReady ? 200 : 503, TEXT, isReady ? "ready\n" : "not ready\n");
            });
    // Scrapes that arrive during a rendering share it, so they cannot queue up work.
    AtomicReference<Future<String>> rendering = new AtomicReference<>(Future.succeededFuture(""));
    route(router, "/metrics")
        .handler(
            context -> {
              Future<String> text = requireNonNull(rendering.get());
              if (text.isComplete()) {
                text = context.vertx().executeBlocking(metrics::render, false);
                rendering.set(text);
              }
              text.onSuccess(body -> answer(context, 200, PROMETHEUS, body))
                  .onFailure(context::fail);
            });
  }

  private static io.vertx.ext.web.Route route(Router router, String path) {
    return router.route(path).method(HttpMethod.GET).method(HttpMethod.HEAD);
  }

  private static void answer(RoutingContext context, int status, String type, String body) {
    context
        .response()
        .setStatusCode(status)
        .putHeader("Content-Type", type)
        .putHeader("Cache-Control", "no-store")
        .end(body);
  }
}
