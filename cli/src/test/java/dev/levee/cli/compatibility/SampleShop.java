package dev.levee.cli.compatibility;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** The app that the release stood in front of. It serves {@code /} and {@code /use/…}. */
final class SampleShop implements AutoCloseable {
  private final HttpServer server;

  SampleShop() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.createContext("/", SampleShop::answer);
    server.start();
  }

  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private static void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      exchange.getRequestBody().readAllBytes();
      String path = exchange.getRequestURI().getPath();
      int found = path.equals("/") || path.startsWith("/use/") ? 200 : 404;
      exchange.sendResponseHeaders(exchange.getRequestMethod().equals("POST") ? 401 : found, -1);
    }
  }
}
