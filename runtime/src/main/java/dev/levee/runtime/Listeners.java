package dev.levee.runtime;

import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;

/** Opens ports, and says plainly why one cannot be opened. */
public final class Listeners {
  private Listeners() {}

  /** For a port that only monitoring uses. Vert.x would keep an idle connection for ever. */
  public static HttpServerOptions forAdmin() {
    return new HttpServerOptions().setIdleTimeout(120).setHttp2ClearTextEnabled(false);
  }

  /**
   * Gives the endpoint with the port that was bound, or fails with a {@link Failure}.
   *
   * @param setting what the user would change, such as {@code admin_listen}
   */
  public static Future<Endpoint> listen(HttpServer server, Endpoint endpoint, String setting) {
    return server
        .listen(endpoint.port(), endpoint.host())
        .map(bound -> new Endpoint(endpoint.host(), bound.actualPort()))
        .recover(cause -> Future.failedFuture(failure(endpoint, setting, cause)));
  }

  /** Fails as {@link #listen} would, for a command that has slow work to do first. */
  public static void requireFree(Endpoint endpoint, String setting) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getByName(endpoint.host()), endpoint.port()));
    } catch (IOException e) {
      throw failure(endpoint, setting, e);
    }
  }

  /** Words the reason that binding failed; each transport reports it with another exception. */
  public static Failure failure(Endpoint endpoint, String setting, Throwable cause) {
    String reason = Failure.reason(cause);
    String advice;
    if (reason.contains("in use")) {
      advice = "the port is in use; stop what holds it, or change " + setting;
    } else if (reason.contains("denied")) {
      advice = "permission denied; give " + setting + " a port above 1023";
    } else if (reason.contains("assign requested address")
        || cause instanceof UnknownHostException) {
      advice = "that is no address of this machine; change " + setting;
    } else {
      advice = reason + "; check " + setting;
    }
    return Failure.of("cannot listen on " + endpoint + ": " + advice, cause);
  }
}
