package dev.levee.detector.api;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.limit.LimitStore;
import dev.levee.detector.enforce.History;
import dev.levee.detector.enforce.ManualDecisions;
import dev.levee.runtime.ThrottledLog;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreUnavailable;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import io.vertx.ext.web.handler.PlatformHandler;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The routes of the API, and how a call becomes an answer. */
public final class Api {
  private static final Logger LOG = LoggerFactory.getLogger(Api.class);
  static final String ROOT = "/api/v1";
  private static final int MAX_BODY_BYTES = 64 << 10;

  /**
   * What the API reads and changes.
   *
   * @param config the one in force
   * @param keysRecorded waits briefly until the changes to keys would outlive Redis
   * @param status what the detector is doing or waiting for
   */
  public record Dependencies(
      Supplier<Config> config,
      SharedStore store,
      LimitStore usage,
      KeyedHash hash,
      Supplier<Future<Void>> keysRecorded,
      ManualDecisions interventions,
      History history,
      MostRefusedClients refusals,
      BooleanSupplier ready,
      BooleanSupplier kafkaReachable,
      Supplier<String> status,
      InstantSource clock) {}

  private final Router router;
  private final ThrottledLog faults = new ThrottledLog(LOG, 5, Duration.ofMinutes(1));

  private Api(Router router) {
    this.router = router;
  }

  /** Answers 503 to calls that arrive while the detector starts, rather than 404. */
  public static void refuseUntil(Router router, BooleanSupplier started) {
    router
        .route("/api/*")
        .handler(
            (PlatformHandler)
                context -> {
                  if (started.getAsBoolean()) {
                    context.next();
                  } else {
                    new ApiException(
                            503, "starting", "the detector is starting; try again in a few seconds")
                        .send(context);
                  }
                });
  }

  public static void mount(Router router, Dependencies parts, MeterRegistry registry) {
    Api api = new Api(router);
    router
        .route("/api/*")
        .handler(new BearerAuthHandler(() -> parts.config().get().detector().apiTokens(), registry))
        .failureHandler(api::fail);
    router
        .route("/api/*")
        .handler(
            BodyHandler.create(false).setBodyLimit(MAX_BODY_BYTES).setMergeFormAttributes(false));

    StatusRoutes views = new StatusRoutes(parts);
    UsageRoutes lookup = new UsageRoutes(parts);
    DecisionRoutes decisions = new DecisionRoutes(parts, lookup);
    DecisionListRoutes many = new DecisionListRoutes(parts, lookup);
    KeyRoutes keys = new KeyRoutes(parts);
    api.route(HttpMethod.GET, "/status", new HealthRoute(parts)::status);
    api.route(HttpMethod.GET, "/traffic", new TrafficRoutes(parts.store())::show);
    api.route(HttpMethod.GET, "/attacks", views::attacks);
    api.route(HttpMethod.GET, "/clients", views::clients);
    api.route(HttpMethod.GET, "/decisions", many::list);
    api.route(HttpMethod.POST, "/decisions", decisions::add);
    api.route(HttpMethod.DELETE, "/decisions", decisions::lift);
    api.route(HttpMethod.POST, "/decisions/lift", many::lift);
    api.route(HttpMethod.GET, "/usage", lookup::show);
    api.route(HttpMethod.DELETE, "/usage", lookup::reset);
    api.route(HttpMethod.GET, "/keys", keys::list);
    api.route(HttpMethod.POST, "/keys", keys::add);
    api.route(HttpMethod.GET, "/keys/:name", keys::show);
    api.route(HttpMethod.PATCH, "/keys/:name", keys::change);
    api.route(HttpMethod.DELETE, "/keys/:name", keys::remove);

    router.errorHandler(
        400,
        context ->
            ApiException.invalid("the URL cannot be read; percent-encode its values")
                .send(context));
    router.errorHandler(
        404,
        context ->
            ApiException.notFound("there is no such path; /openapi.yaml lists them").send(context));
    router.errorHandler(
        405,
        context ->
            new ApiException(
                    405,
                    "method_not_allowed",
                    "this path does not take that method; see /openapi.yaml")
                .send(context));
  }

  private void route(
      HttpMethod method, String path, Function<ApiRequest, Future<JsonObject>> operation) {
    router
        .route(method, ROOT + path)
        .handler(
            context -> {
              ApiRequest call = new ApiRequest(context);
              Future<JsonObject> answer = operation.apply(call);
              if (!method.equals(HttpMethod.GET)) {
                answer.onSuccess(
                    json -> AuditLog.write(call.caller().name(), method + " " + path, json));
              }
              answer.onSuccess(call::answer).onFailure(context::fail);
            });
  }

  private void fail(RoutingContext context) {
    Throwable cause =
        context.failure() instanceof CompletionException wrapper
            ? wrapper.getCause()
            : context.failure();
    if (!context.response().ended() && !context.response().closed()) {
      problem(cause, context.statusCode()).send(context);
    }
  }

  private ApiException problem(@Nullable Throwable cause, int status) {
    if (cause instanceof ApiException problem) {
      return problem;
    } else if (status == 413) {
      return new ApiException(
          413,
          "too_large",
          "the body is larger than " + (MAX_BODY_BYTES >> 10) + " KB; shorten it");
    } else if (cause instanceof IllegalArgumentException) {
      // The readers of core and of the store word these for the user.
      return ApiException.invalid(String.valueOf(cause.getMessage()));
    } else if (cause instanceof StoreUnavailable) {
      return new ApiException(
          503,
          "store_unavailable",
          "Redis is unreachable (" + cause.getMessage() + "); try again when it is back");
    } else if (cause instanceof ManualDecisions.Postponed) {
      return new ApiException(
          503,
          "store_unavailable",
          "Redis did not confirm this ("
              + cause.getMessage()
              + "); it takes effect when Redis is back");
    } else if (status >= 400 && status < 500) {
      return ApiException.invalid("the request cannot be read; see /openapi.yaml");
    }
    faults.at(org.slf4j.event.Level.ERROR).setCause(cause).log("the API failed");
    return new ApiException(500, "internal_error", "the detector failed; its log has the cause");
  }
}
