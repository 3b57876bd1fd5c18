package dev.levee.detector.api;

import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;

/** Ends a call with an RFC 9457 answer, whose detail gives the cause and then the mend. */
final class Problem extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final String code;

  Problem(int status, String code, String detail) {
    super(detail, null, false, false);
    this.status = status;
    this.code = code;
  }

  static Problem invalid(String detail) {
    return new Problem(400, "invalid_request", detail);
  }

  static Problem notFound(String detail) {
    return new Problem(404, "not_found", detail);
  }

  static Problem conflict(String detail) {
    return new Problem(409, "conflict", detail);
  }

  void send(RoutingContext asked) {
    HttpServerResponse response = asked.response().setStatusCode(status);
    Call.send(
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
