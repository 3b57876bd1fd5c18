package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.config.Config;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Logs;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/**
 * Warms a sidecar up and serves a few requests, so that {@code levee sidecar --prepare} learns
 * which classes a start needs. It talks only to loopback sockets of its own.
 */
final class ArchiveTraining {
  private ArchiveTraining() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    SidecarJsonFactory.usePlainCodec();
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    Path file = Files.createTempFile("levee-rehearsal", ".yaml");
    // The warm-up brings its own Redis and Kafka, so the config's need never answer.
    try (ServerSocket app = new ServerSocket(0, 0, loopback);
        ServerSocket silent = new ServerSocket(0, 0, loopback)) {
      Files.writeString(file, config(app.getLocalPort(), silent.getLocalPort()));
      Commands.of(new SidecarCommand()).parseArgs("--config", file.toString());
      ConfigFile source = ConfigFile.at(file);
      Config config = source.load(new PrintWriter(System.err, true, UTF_8));
      Logs.configure(config.log());
      Sidecar sidecar = Sidecar.startAndWarmUp(config, source);
      sidecar.awaitWarmUp();
      Thread serving = new Thread(() -> serve(app));
      serving.setDaemon(true);
      serving.start();
      for (int i = 0; i < 3; i++) {
        ask(sidecar.address(), "/items/1");
      }
      ask(sidecar.adminAddress(), "/readyz");
      ask(sidecar.adminAddress(), "/metrics");
    } finally {
      Files.delete(file);
    }
    // Closing the sidecar would wait for the silent server.
    System.exit(0);
  }

  private static String config(int appPort, int silentPort) {
    return String.format(
        Locale.ROOT,
        """
      listen: 127.0.0.1:0
      admin_listen: 127.0.0.1:0
      upstream: http://127.0.0.1:%d
      redis: redis://127.0.0.1:%d
      kafka: 127.0.0.1:%d
      proxy: { warm_up: 3s }
      clients: { trusted_proxies: [127.0.0.1] }
      exempt: [GET /healthz]
      limits: [2/1m per ip]
      tiers:
        - { name: items, match: GET /items/**, limits: [{ rate: 5/1m, per: api_key }] }
      """,
        appPort,
        silentPort,
        silentPort);
  }

  private static void serve(ServerSocket app) {
    while (!app.isClosed()) {
      try (Socket connection = app.accept()) {
        if (connection.getInputStream().read(new byte[4096]) > 0) {
          connection.getOutputStream().write("HTTP/1.0 200 OK\r\n\r\nok".getBytes(UTF_8));
        }
      } catch (IOException over) {
        return;
      }
    }
  }

  private static void ask(Endpoint server, String path) throws IOException {
    try (Socket connection = new Socket(server.host(), server.port())) {
      connection.setSoTimeout(30_000);
      connection
          .getOutputStream()
          .write(
              ("GET " + path + " HTTP/1.0\r\nX-Forwarded-For: 192.0.2.1\r\n\r\n").getBytes(UTF_8));
      connection.getInputStream().transferTo(OutputStream.nullOutputStream());
    }
  }
}
