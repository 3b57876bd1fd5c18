package dev.levee.cli.demo;

import dev.levee.core.challenge.ChallengePage;
import dev.levee.core.challenge.ProofOfWork;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A sidecar, as a client sees it. */
record Pod(String name, Endpoint address) {
  private static final Pattern TICKET = Pattern.compile("data-ticket=\"([^\"]+)\"");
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

  /** Asks as a browser does when it loads a page. */
  Answer open(String client, String path) {
    return send(
        request(client, path)
            .header("Accept", "text/html")
            .header("Upgrade-Insecure-Requests", "1"));
  }

  Answer getWithCookie(String client, String path, String cookie) {
    return send(request(client, path).header("Cookie", cookie));
  }

  /** Does what the challenge's script does, and returns the cookie. */
  String solve(String client, Answer challenge) {
    Matcher ticket = TICKET.matcher(challenge.response().body());
    if (!ticket.find()) {
      throw Failure.of("the demo expected a challenge, and saw " + challenge);
    }
    String form = "ticket=" + ticket.group(1) + "&proof=" + ProofOfWork.solve(ticket.group(1));
    return send(request(client, ChallengePage.PASS_PATH)
            .POST(HttpRequest.BodyPublishers.ofString(form)))
        .header("Set-Cookie")
        .split(";", 2)[0];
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
