package dev.levee.detector.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/** A webhook's other end. It gives the statuses that it is told to, and then 204. */
final class Receiver implements AutoCloseable {
  /** Header names are in lower case. */
  record Post(Map<String, String> headers, String body) {}

  final List<Post> posts = new CopyOnWriteArrayList<>();
  final Queue<Integer> statuses = new ConcurrentLinkedQueue<>();
  private final HttpServer server;

  Receiver() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort() + "/hook";
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Map<String, String> headers = new HashMap<>();
      exchange
          .getRequestHeaders()
          .forEach((name, values) -> headers.put(name.toLowerCase(Locale.ROOT), values.get(0)));
      posts.add(new Post(headers, new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
      int status = requireNonNullElse(statuses.poll(), 204);
      exchange.getResponseHeaders().set("Location", url());
      if (status == 429) {
        exchange.getResponseHeaders().set("Retry-After", "30");
      }
      exchange.sendResponseHeaders(status, -1);
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
