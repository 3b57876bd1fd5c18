package dev.levee.cli.system;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * An app whose every page has a form, and which remembers what it was sent. Paths under /missing
 * get 404.
 */
final class FormApp implements AutoCloseable {
  final List<String> posts = new CopyOnWriteArrayList<>();
  final List<String> cookies = new CopyOnWriteArrayList<>();
  private final HttpServer server;

  FormApp() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 100);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.createContext("/", this::answer);
    server.start();
  }

  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      cookies.addAll(exchange.getRequestHeaders().getOrDefault("Cookie", List.of()));
      if (exchange.getRequestMethod().equals("POST")) {
        posts.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
      }
      if (exchange.getRequestURI().getPath().startsWith("/missing")) {
        exchange.sendResponseHeaders(404, -1);
        return;
      }
      byte[] page =
          ("<!doctype html><link rel=icon href=data:,><h1>The app answered "
                  + exchange.getRequestMethod()
                  + "</h1><form method=post action=/guarded><input name=text><button>Send</button></form>")
              .getBytes(UTF_8);
      exchange.getResponseHeaders().add("Content-Type", "text/html");
      exchange.getResponseHeaders().add("Set-Cookie", "theme=dark; Path=/");
      exchange.sendResponseHeaders(200, page.length);
      exchange.getResponseBody().write(page);
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
