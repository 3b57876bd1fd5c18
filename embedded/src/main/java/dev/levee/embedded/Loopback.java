package dev.levee.embedded;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** The one address that embedded services listen on. */
public final class Loopback {
  public static final String HOST = "127.0.0.1";

  // Below the ports that systems give to outgoing connections, so that none of those can take the
  // port of a service between its stop and its restart.
  private static final int FIRST_PORT = 20_000;
  private static final int PORTS = 12_000;
  private static final AtomicInteger NEXT = new AtomicInteger(new Random().nextInt(PORTS));

  private Loopback() {}

  /** A port that nothing listens on, and that this JVM has not handed out lately. */
  public static int freePort() {
    for (int tried = 0; tried < PORTS; tried++) {
      int port = FIRST_PORT + Math.floorMod(NEXT.getAndIncrement(), PORTS);
      if (isFree(port)) {
        return port;
      }
    }
    throw new EmbeddedFailure("no port on " + HOST + " is free from " + FIRST_PORT + " up");
  }

  public static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port));
      return true;
    } catch (IOException taken) {
      return false;
    }
  }
}
