package dev.levee.sidecar.proxy;

import dev.levee.fixture.Ports;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;

/** A real nginx on a free loopback port. */
record Nginx(Process process, int port) implements AutoCloseable {
  /**
   * @param listenOptions what follows the address in the {@code listen} line
   * @param server the other lines of its one {@code server} block
   */
  static Nginx start(Path folder, String listenOptions, String server) throws IOException {
    String program = Tools.require("nginx").toString();
    int port = Ports.free();
    Files.writeString(
        folder.resolve("nginx.conf"),
        """
        daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
        http {
          access_log off; client_max_body_size 0; client_body_temp_path body; proxy_temp_path proxy;
          fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
          server { listen 127.0.0.1:%d %s; %s }
        }
        """
            .formatted(port, listenOptions, server));
    Process process =
        new ProcessBuilder(program, "-p", folder.toString(), "-c", "nginx.conf", "-e", "stderr")
            .redirectError(folder.resolve("nginx.log").toFile())
            .start();
    try {
      Wait.untilAsserted(() -> new Socket(ProxyRig.LOOPBACK, port).close());
    } catch (AssertionError e) {
      process.destroyForcibly();
      throw new AssertionError(Files.readString(folder.resolve("nginx.log")), e);
    }
    return new Nginx(process, port);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
