package dev.levee.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.RequestOptions;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;

/** Reads a small file or URL, with a cap on its size and on the time that it may take. */
public final class Fetcher {
  static final int MAX_BYTES = 8 << 20;
  private static final int TIMEOUT_SECONDS = 10;
  private static final String TOO_LARGE = "it is larger than " + (MAX_BYTES >> 20) + " MB";

  private Fetcher() {}

  public static Future<byte[]> read(Vertx vertx, URI location) {
    return isFile(location)
        ? vertx.executeBlocking(() -> readFile(Path.of(location)), false)
        : get(vertx, location);
  }

  /** The location without its credentials and query, which may be secrets. */
  public static String describe(URI location) {
    if (isFile(location)) {
      return location.getPath();
    }
    String port = location.getPort() < 0 ? "" : ":" + location.getPort();
    return location.getScheme() + "://" + location.getHost() + port + location.getRawPath();
  }

  private static boolean isFile(URI location) {
    return "file".equalsIgnoreCase(location.getScheme());
  }

  private static byte[] readFile(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] content = in.readNBytes(MAX_BYTES + 1);
      if (content.length > MAX_BYTES) {
        throw new IOException(TOO_LARGE);
      }
      return content;
    }
  }

  /** Each read has a client of its own, since closing that is the one sure way to end it. */
  private static Future<byte[]> get(Vertx vertx, URI url) {
    HttpClient client = vertx.createHttpClient();
    RequestOptions request =
        new RequestOptions()
            .setAbsoluteURI(url.toString())
            .setFollowRedirects(true)
            .putHeader("User-Agent", "levee/" + Commands.version());
    if (url.getUserInfo() != null) {
      request.putHeader(
          "Authorization",
          "Basic " + Base64.getEncoder().encodeToString(url.getUserInfo().getBytes(UTF_8)));
    }
    Promise<byte[]> content = Promise.promise();
    long deadline =
        vertx.setTimer(
            TIMEOUT_SECONDS * 1000L,
            due -> content.tryFail("no answer within " + TIMEOUT_SECONDS + " s"));
    // On a context, so that no part of the body can arrive before its handler is set.
    vertx.runOnContext(
        started ->
            client
                .request(request)
                .compose(HttpClientRequest::send)
                .onSuccess(response -> collect(response, content))
                .onFailure(content::tryFail));
    return content
        .future()
        .onComplete(
            done -> {
              vertx.cancelTimer(deadline);
              client.close();
            });
  }

  private static void collect(HttpClientResponse response, Promise<byte[]> content) {
    response.exceptionHandler(content::tryFail);
    if (response.statusCode() != 200) {
      content.tryFail("it answered " + response.statusCode());
      return;
    }
    Buffer body = Buffer.buffer();
    response.endHandler(end -> content.tryComplete(body.getBytes()));
    response.handler(
        part -> {
          if (body.length() + part.length() > MAX_BYTES) {
            content.tryFail(TOO_LARGE);
          } else {
            body.appendBuffer(part);
          }
        });
  }
}
