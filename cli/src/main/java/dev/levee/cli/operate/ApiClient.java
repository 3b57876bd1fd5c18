package dev.levee.cli.operate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.StringJoiner;

/** Calls the detector's API. Whatever goes wrong becomes a {@link Failure}. */
final class ApiClient {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final DetectorLocation detector;
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(Duration.ofSeconds(5))
          .build();

  ApiClient(DetectorLocation detector) {
    if (detector.token() != null && !detector.token().matches("[ -~]+")) {
      throw Failure.usage("the token holds a character that cannot be sent; use printable ASCII");
    }
    this.detector = detector;
  }

  /** A null value in the query leaves its parameter out. */
  JsonObject get(String path, JsonObject query) {
    return call("GET", path + encode(query), HttpRequest.BodyPublishers.noBody());
  }

  JsonObject delete(String path, JsonObject query) {
    return call("DELETE", path + encode(query), HttpRequest.BodyPublishers.noBody());
  }

  JsonObject send(String method, String path, JsonObject body) {
    return call(method, path, HttpRequest.BodyPublishers.ofString(body.encode()));
  }

  static List<JsonObject> objects(JsonObject answer, String member) {
    return answer.getJsonArray(member).stream().map(JsonObject.class::cast).toList();
  }

  static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  private static String encode(JsonObject query) {
    StringJoiner text = new StringJoiner("&", "?", "").setEmptyValue("");
    query
        .getMap()
        .forEach(
            (name, value) -> {
              if (value != null) {
                text.add(name + "=" + encode(value.toString()));
              }
            });
    return text.toString();
  }

  private JsonObject call(String method, String target, HttpRequest.BodyPublisher body) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(detector.url() + "/api/v1" + target))
            .timeout(TIMEOUT)
            .header("Content-Type", "application/json")
            .method(method, body);
    if (detector.token() != null) {
      request.header("Authorization", "Bearer " + detector.token());
    }
    try {
      return read(client.send(request.build(), HttpResponse.BodyHandlers.ofString()));
    } catch (ConnectException e) {
      throw Failure.of(
          "no detector listens at "
              + detector.url()
              + "; start one with 'levee up' or 'levee detector', or give --url",
          e);
    } catch (IOException e) {
      throw Failure.of(
          "the detector at " + detector.url() + " did not answer: " + Failure.reason(e), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Failure.of("interrupted", e);
    }
  }

  private JsonObject read(HttpResponse<String> response) {
    int status = response.statusCode();
    // Whatever else listens there may answer 200 with JSON too.
    if (response.headers().firstValue("Levee-Version").isEmpty()) {
      throw Failure.of(
          detector.url()
              + " answered "
              + status
              + ", and is not a Levee detector; give --url the address in detector.listen");
    }
    JsonObject answer = new JsonObject(response.body());
    return switch (status) {
      case 200, 201 -> answer;
      case 400 -> throw Failure.usage(answer.getString("detail"));
      case 401 ->
          throw Failure.of(
              "the detector at "
                  + detector.url()
                  + (detector.token() == null ? " needs its token" : " refused the token")
                  + "; set LEVEE_TOKEN to its detector.token or to one of detector.tokens, or give --config");
      default -> throw Failure.of(answer.getString("detail"));
    };
  }
}
