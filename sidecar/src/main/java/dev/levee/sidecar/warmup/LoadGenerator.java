package dev.levee.sidecar.warmup;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.TlsConfig;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * Sends samples from one thread, singly and in bursts. A light load takes other branches than a
 * full one, and the JVM compiles only those that it has seen.
 */
final class LoadGenerator {
  private static final int CONNECTIONS = 16;
  private static final int BURSTS_PER_RECONNECT = 64;
  private static final int TIMEOUT_MILLIS = 1000;

  private final SampleRequests samples;
  private final @Nullable SSLSocketFactory tls;
  private final SplittableRandom random = new SplittableRandom(1);
  private long answered;

  LoadGenerator(SampleRequests samples, @Nullable TlsConfig tls)
      throws IOException, GeneralSecurityException {
    this.samples = samples;
    this.tls = tls == null ? null : trusting(tls);
  }

  long answered() {
    return answered;
  }

  /** Loads a port on loopback. Throws if an answer takes a second. */
  void run(int port, BooleanSupplier over) throws IOException {
    List<ClientConnection> connections = new ArrayList<>();
    try {
      for (int burst = 0; !over.getAsBoolean(); burst++) {
        if (connections.size() < CONNECTIONS) {
          connections.add(0, connect(port));
        }
        int size = random.nextBoolean() ? 1 : 1 + random.nextInt(connections.size());
        for (int i = 0; i < size; i++) {
          connections.get(i).send(samples.next());
        }
        for (int i = 0; i < size; i++) {
          connections.get(i).receive();
          answered++;
        }
        if (burst % BURSTS_PER_RECONNECT == 0) {
          connections.remove(connections.size() - 1).close();
        }
      }
    } finally {
      for (ClientConnection connection : connections) {
        connection.close();
      }
    }
  }

  private ClientConnection connect(int port) throws IOException {
    Socket socket = new Socket(InetAddress.getAllByName(LoopbackServer.HOST)[0], port);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(TIMEOUT_MILLIS);
    if (tls == null) {
      return new Http1Client(socket);
    }
    boolean http2 = random.nextBoolean();
    SSLSocket secure = (SSLSocket) tls.createSocket(socket, LoopbackServer.HOST, port, true);
    SSLParameters parameters = secure.getSSLParameters();
    parameters.setApplicationProtocols(new String[] {http2 ? "h2" : "http/1.1"});
    secure.setSSLParameters(parameters);
    secure.startHandshake();
    return http2 ? new Http2Client(secure) : new Http1Client(secure);
  }

  /** Sockets that trust the sidecar's own certificate, whatever name it is for. */
  private static SSLSocketFactory trusting(TlsConfig tls)
      throws IOException, GeneralSecurityException {
    KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
    trusted.load(null, null);
    try (InputStream pem = Files.newInputStream(tls.cert())) {
      trusted.setCertificateEntry(
          "own", CertificateFactory.getInstance("X.509").generateCertificate(pem));
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return requireNonNull(context.getSocketFactory());
  }
}
