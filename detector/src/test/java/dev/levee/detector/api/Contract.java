package dev.levee.detector.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.core.json.pointer.JsonPointer;
import java.net.URI;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.yaml.snakeyaml.Yaml;

/** The description that a detector serves. Every call made through this is held against it. */
final class Contract {
  private final Detector detector;
  private final JsonObject description;
  private final Set<String> succeeded = new TreeSet<>();

  Contract(Detector detector) {
    this.detector = detector;
    Map<String, Object> yaml = new Yaml().load(Rig.anonymous(detector).get("/openapi.yaml").body());
    description = new JsonObject(Json.encode(yaml));
  }

  JsonObject description() {
    return description.copy();
  }

  /** Each like {@code GET /api/v1/keys/{name}}. */
  List<String> operations() {
    JsonObject paths = description.getJsonObject("paths");
    return paths.fieldNames().stream()
        .flatMap(
            path ->
                paths.getJsonObject(path).fieldNames().stream()
                    .filter(key -> !key.equals("parameters"))
                    .map(method -> method.toUpperCase(Locale.ROOT) + " " + path))
        .toList();
  }

  /** The operations that have given a 2xx. */
  Set<String> succeeded() {
    return succeeded;
  }

  /** The body has single quotes for double ones. */
  JsonObject call(int status, String method, String target, String body) {
    String json = body.replace('\'', '"');
    HttpResponse<String> response = Rig.send(detector, method, target, json);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(status);

    URI uri = URI.create(target);
    String path = Api.ROOT + uri.getPath().replaceFirst("^/keys/.+", "/keys/{name}");
    JsonObject item = description.getJsonObject("paths").getJsonObject(path);
    JsonObject operation = item.getJsonObject(method.toLowerCase(Locale.ROOT));
    JsonObject answer =
        operation
            .getJsonObject("responses")
            .getJsonObject(status < 300 ? String.valueOf(status) : "default");
    if (answer.containsKey("$ref")) {
      answer =
          (JsonObject)
              JsonPointer.from(answer.getString("$ref").substring(1)).queryJson(description);
    }
    validate(answer, response.headers().firstValue("Content-Type").orElseThrow(), response.body());
    if (status < 300) {
      succeeded.add(method + " " + path);
      if (!json.isEmpty()) {
        validate(operation.getJsonObject("requestBody"), "application/json", json);
      }
      if (uri.getRawQuery() != null) {
        JsonArray parameters =
            operation.getJsonArray("parameters", item.getJsonArray("parameters"));
        assertThat(parameters.stream().map(each -> ((JsonObject) each).getString("name")))
            .contains(uri.getRawQuery().replaceAll("=[^&]*", "").split("&", -1));
      }
    }
    return new JsonObject(response.body());
  }

  JsonObject get(String target) {
    return call(200, "GET", target, "");
  }

  /**
   * The published schemas leave room for new members. Here one that is not described is a fault.
   */
  private void validate(JsonObject message, String type, String json) {
    JsonObject schema =
        message.getJsonObject("content").getJsonObject(type).getJsonObject("schema").copy();
    schema.put("$defs", description.getJsonObject("components").getJsonObject("schemas"));
    String closed =
        schema
            .encode()
            .replace("#/components/schemas/", "#/$defs/")
            .replace("\"properties\":{", "\"additionalProperties\":false,\"properties\":{");
    assertThat(
            SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(closed, InputFormat.JSON)
                .validate(json, InputFormat.JSON))
        .as(json)
        .isEmpty();
  }
}
