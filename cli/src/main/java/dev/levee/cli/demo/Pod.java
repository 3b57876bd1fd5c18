package dev.levee.cli.demo;

import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** A sidecar, as a client sees it. */
record Pod(String name, Endpoint address) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  /** What came back. */
  record Answer(HttpResponse<String> response) {
    int status() {
      return response.statusCode();
    }

    String header(String name) {
      return response.headers().firstValue(name).orElse("none");
    }

    /** Such as {@code 429 rate_limit_exceeded, Retry-After: 60}. */
    @Override
    public String toString() {
      return header("Content-Type").startsWith("application/problem+json")
          ? status()
              + " "
              + new JsonObject(response.body()).getString("code")
              + ", Retry-After: "
              + header("Retry-After")
          : Integer.toString(status());
    }
  }

  String url() {
    return "http://" + address;
  }

  Answer get(String client, String path) {
    return send(request(client, path));
  }

  Answer logIn(String client, String email, String password) {
    return send(
        request(client, "/login")
            .header("Content-Type", "application/json")
            .POST(
                HttpRequest.BodyPublishers.ofString(
                    JsonObject.of("email", email, "password", password).encode())));
  }

  static Answer send(HttpRequest.Builder builder) {
    HttpRequest request = builder.timeout(Duration.ofSeconds(15)).build();
    try {
      return new Answer(HTTP.send(request, HttpResponse.BodyHandlers.ofString()));
    } catch (IOException | InterruptedException e) {
      throw Failure.of("no answer from " + request.uri() + ": " + Failure.reason(e), e);
    }
  }

  private HttpRequest.Builder request(String client, String path) {
    return HttpRequest.newBuilder(URI.create(url() + path)).header("X-Forwarded-For", client);
  }
}
