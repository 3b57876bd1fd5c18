package dev.levee.detector.api;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.ApiToken;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.runtime.Commands;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * One call to the API. Its query and body are read by the config's readers, so they take the same
 * durations and dates, and get the same advice.
 */
final class ApiRequest {
  private final RoutingContext asked;

  ApiRequest(RoutingContext context) {
    this.asked = context;
  }

  /** The token that the call came with. */
  ApiToken caller() {
    return BearerAuthHandler.caller(asked);
  }

  /** The {@code :name} in the path. */
  String name() {
    return requireNonNull(asked.pathParam("name"));
  }

  /** Reads the query, in which any other parameter is a mistake. */
  <T> T query(Function<Section, T> reader, String... parameters) {
    JsonObject query = new JsonObject();
    for (Map.Entry<String, String> parameter : asked.queryParams()) {
      if (query.containsKey(parameter.getKey())) {
        throw ApiException.invalid("'" + parameter.getKey() + "' is given twice; keep one");
      }
      query.put(parameter.getKey(), parameter.getValue());
    }
    return read(query, node -> reader.apply(node.section(parameters)));
  }

  JsonObject body() {
    try {
      Buffer body = asked.body().buffer();
      if (body != null
          && body.length() > 0
          && Json.decodeValue(body) instanceof JsonObject object) {
        return object;
      }
    } catch (DecodeException e) {
      throw ApiException.invalid("the body is not valid JSON; check its quotes, commas and braces");
    }
    throw ApiException.invalid("the body must be a JSON object; /openapi.yaml lists its members");
  }

  /** JSON is YAML. What YAML or a {@code ${NAME}} would take for its own goes in as an escape. */
  static <T> T read(JsonObject json, Function<Node, T> reader) {
    StringBuilder text = new StringBuilder();
    for (char c : json.encode().toCharArray()) {
      text.append(c == '$' || c > '~' ? "\\u" + HexFormat.of().toHexDigits(c) : String.valueOf(c));
    }
    Document document = Document.of("", text.toString());
    T value =
        document.hasMistakes() ? null : document.<T>attempt(() -> reader.apply(document.root()));
    if (value == null || document.hasMistakes()) {
      throw ApiException.invalid(
          document.diagnostics().stream()
              .filter(Diagnostic::fatal)
              .map(Diagnostic::message)
              .collect(Collectors.joining(". ")));
    }
    return value;
  }

  /** Runs work that may take more than a few milliseconds, off the event loop. */
  <T> Future<T> aside(Callable<T> work) {
    return asked.vertx().executeBlocking(work, false);
  }

  /** Makes the answer a 201. */
  void created() {
    asked.response().setStatusCode(201);
  }

  void answer(JsonObject body) {
    send(asked.response(), "application/json", body);
  }

  static void send(HttpServerResponse response, String type, JsonObject body) {
    response
        .putHeader("Content-Type", type)
        .putHeader("Levee-Version", Commands.version())
        .putHeader("Cache-Control", "no-store")
        .putHeader("X-Content-Type-Options", "nosniff")
        .end(body.toBuffer().appendString("\n"));
  }
}
