package dev.levee.detector.api;

import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;

/** Ends a call with an RFC 9457 answer, whose detail gives the cause and then the fix. */
final class ApiException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final String code;

  ApiException(int status, String code, String detail) {
    super(detail, null, false, false);
    this.status = status;
    this.code = code;
  }

  static ApiException invalid(String detail) {
    return new ApiException(400, "invalid_request", detail);
  }

  static ApiException notFound(String detail) {
    return new ApiException(404, "not_found", detail);
  }

  static ApiException conflict(String detail) {
    return new ApiException(409, "conflict", detail);
  }

  void send(RoutingContext context) {
    HttpServerResponse response = context.response().setStatusCode(status);
    ApiRequest.send(
        response,
        "application/problem+json",
        JsonObject.of(
            "title",
            response.getStatusMessage(),
            "status",
            status,
            "code",
            code,
            "detail",
            getMessage()));
  }
}
