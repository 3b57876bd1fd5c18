package dev.levee.detector.api;

import static java.util.Objects.requireNonNull;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** The console and the API's description. They hold no data, so they need no token. */
public final class ConsoleFiles {
  /** With Trusted Types and no policy, the browser refuses to parse any string as markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
          + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
          + "require-trusted-types-for 'script'; trusted-types 'none'";

  private ConsoleFiles() {}

  public static void mount(Router router) {
    serve(router, "/", "console/index.html", "text/html");
    serve(router, "/console.css", "console/console.css", "text/css");
    serve(router, "/icon.svg", "console/icon.svg", "image/svg+xml");
    for (String script :
        List.of(
            "console.js",
            "api.js",
            "chart.js",
            "text.js",
            "lists.js",
            "lookup.js",
            "actions.js",
            "decisions.js",
            "dialog.js",
            "pods.js")) {
      serve(router, "/" + script, "console/" + script, "text/javascript");
    }
    serve(router, "/openapi.yaml", "openapi.yaml", "application/yaml");
  }

  private static void serve(Router router, String path, String resource, String type) {
    byte[] content = read(resource);
    router
        .route(path)
        .method(HttpMethod.GET)
        .method(HttpMethod.HEAD)
        .handler(
            context ->
                context
                    .response()
                    .putHeader("Content-Type", type + "; charset=utf-8")
                    .putHeader("Content-Security-Policy", POLICY)
                    .putHeader("X-Content-Type-Options", "nosniff")
                    .putHeader("Referrer-Policy", "no-referrer")
                    .putHeader("Cache-Control", "no-cache")
                    .end(Buffer.buffer(content)));
  }

  private static byte[] read(String resource) {
    try (InputStream in = ConsoleFiles.class.getResourceAsStream(resource)) {
      return requireNonNull(in, resource + " is missing from the build").readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
