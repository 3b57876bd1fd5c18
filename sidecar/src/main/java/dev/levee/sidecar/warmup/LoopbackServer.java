package dev.levee.sidecar.warmup;

import dev.levee.core.net.Endpoint;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The socket of a stand-in, with a thread for each connection. It does not use Netty, since the JVM
 * would then compile Netty for handlers that real traffic never meets.
 */
final class LoopbackServer implements AutoCloseable {
  static final String HOST = "127.0.0.1";

  private static final Logger LOG = LoggerFactory.getLogger(LoopbackServer.class);
  private static final int MAX_CONNECTIONS = 128;

  /** Reads one request and writes its answer. Throws when the connection has ended. */
  interface Protocol {
    void answer(InputStream in, OutputStream out) throws IOException;
  }

  private final ServerSocket listener;
  private final Protocol protocol;
  private final Set<Socket> connections = ConcurrentHashMap.newKeySet();

  LoopbackServer(Protocol protocol) {
    this.protocol = protocol;
    try {
      listener = new ServerSocket(0, MAX_CONNECTIONS, InetAddress.getAllByName(HOST)[0]);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::acceptAll);
  }

  Endpoint address() {
    return new Endpoint(HOST, listener.getLocalPort());
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket connection : connections) {
      connection.close();
    }
  }

  private void acceptAll() {
    try {
      while (true) {
        Socket connection = listener.accept();
        if (connections.size() < MAX_CONNECTIONS) {
          connections.add(connection);
          inBackground(() -> serve(connection));
        } else {
          connection.close();
        }
      }
    } catch (IOException closed) {
      LOG.trace("a stand-in stopped listening", closed);
    }
  }

  private void serve(Socket connection) {
    try (connection) {
      connection.setTcpNoDelay(true);
      InputStream in = new BufferedInputStream(connection.getInputStream());
      OutputStream out = new BufferedOutputStream(connection.getOutputStream());
      while (!listener.isClosed()) {
        protocol.answer(in, out);
        out.flush();
      }
    } catch (IOException | RuntimeException ended) {
      LOG.trace("a stand-in's connection ended", ended);
    } finally {
      connections.remove(connection);
    }
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "levee-stand-in");
    thread.setDaemon(true);
    thread.start();
  }
}
