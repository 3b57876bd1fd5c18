package dev.levee.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.levee.embedded.Loopback;
import dev.levee.runtime.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Set;

/** The sample app. It knows nothing of Levee. */
final class Shop implements AutoCloseable {
  static final String PASSWORD = "correct horse";

  private static final Set<String> PAGES = Set.of("/", "/products", "/search", "/tickets");

  private final HttpServer server;

  Shop() {
    // The JDK's server writes head and body apart, which costs 40 ms a response otherwise.
    System.setProperty("sun.net.httpserver.nodelay", "true");
    try {
      server =
          HttpServer.create(
              new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 128);
    } catch (IOException e) {
      throw Failure.of("cannot start the sample app: " + Failure.reason(e), e);
    }
    server.createContext("/", Shop::answer);
    server.start();
  }

  URI url() {
    return URI.create("http://" + Loopback.HOST + ":" + server.getAddress().getPort());
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private static void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      String body = new String(exchange.getRequestBody().readNBytes(4096), UTF_8);
      int status =
          path.equals("/login")
              ? (body.contains(PASSWORD) ? 200 : 401)
              : PAGES.contains(path) ? 200 : 404;
      byte[] page =
          (status == 200
                  ? "Hello from the sample shop.\n"
                  : status == 401 ? "Wrong password.\n" : "No such page.\n")
              .getBytes(UTF_8);
      boolean head = exchange.getRequestMethod().equals("HEAD");
      exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
      exchange.sendResponseHeaders(status, head ? -1 : page.length);
      if (!head) {
        exchange.getResponseBody().write(page);
      }
    }
  }
}
