package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.ProxyConfig;
import dev.levee.core.config.TlsConfig;
import dev.levee.core.config.UpstreamConfig;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.net.Endpoint;
import dev.levee.core.verdict.Gate;
import dev.levee.core.yaml.Document;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.Wait;
import dev.levee.sidecar.upstream.ServerGroup;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.transport.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A proxy between sockets that the test plays on both sides, once on each transport that works
 * here. After every test, each admitted request must have finished once, and nothing have thrown.
 */
@ParameterizedClass
@MethodSource("transports")
abstract class ProxyRig {
  static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  @Parameter Transport transport;

  final Script script = new Script();
  private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();
  private final List<Throwable> thrown = new CopyOnWriteArrayList<>();
  Vertx vertx;
  ServerSocket appPort;
  Proxy proxy;
  private ServerGroup servers;

  static Stream<Named<Transport>> transports() {
    return Stream.of(Transport.IO_URING, Transport.EPOLL, Transport.NIO)
        .filter(transport -> transport != null && transport.available())
        .map(transport -> Named.of(transport.name(), transport));
  }

  @BeforeEach
  void open() throws IOException {
    vertx =
        Vertx.builder()
            .with(new VertxOptions().setEventLoopPoolSize(2))
            .withTransport(transport)
            .build()
            .exceptionHandler(thrown::add);
    appPort = closing(new ServerSocket(0, 512, LOOPBACK));
    appPort.setSoTimeout(Plug.PATIENCE_MILLIS);
  }

  @AfterEach
  void close() throws Exception {
    try {
      for (AutoCloseable each : opened) {
        each.close();
      }
      if (proxy != null) {
        await(proxy.close());
      }
      Wait.untilAsserted(() -> assertThat(script.inFlight).hasValue(0));
      Wait.untilAsserted(() -> assertThat(script.connections).hasValue(0));
      assertThat(thrown).isEmpty();
    } finally {
      await(vertx.close());
    }
  }

  /** Starts the proxy with these lines as its {@code proxy} section. */
  void start(String... settings) {
    start(local(appPort.getLocalPort()), null, settings);
  }

  void start(URI upstream, TlsConfig tls, String... settings) {
    Map<String, String> section =
        new HashMap<>(Map.of("event_loops", "1", "upstream_idle_timeout", "1m"));
    for (String setting : settings) {
      String[] parts = setting.split(": ", 2);
      section.put(parts[0], parts[1]);
    }
    Document document = Document.of("proxy.yaml", section.toString().replace("=", ": "));
    ProxyConfig config = ProxyConfig.read(document.root());
    assertThat(document.diagnostics()).isEmpty();
    servers = new ServerGroup(vertx, upstream(upstream), new SimpleMeterRegistry());
    proxy =
        await(
            Proxy.start(
                vertx, new Endpoint("127.0.0.1", 0), servers, config, tls, () -> script, script));
  }

  /** Starts the proxy with the real gate as its judge. */
  void enforce(String rules, String... settings) {
    InstantSource clock = InstantSource.fixed(Instant.parse("2026-01-01T00:00:00Z"));
    Gate gate =
        new Gate(
            ConfigReader.parse(rules),
            new Gate.Dependencies(
                new MemoryStore(clock, 100),
                new DecisionTable(clock, 100),
                ApiKeyLookup.NONE,
                JwtVerifier.NONE,
                new KeyedHash(KeyedHash.randomSecret()),
                event -> {},
                clock));
    script.judge = gate::judge;
    start(settings);
  }

  /** For a slot that is freed at a moment which neither socket shows. */
  void assertServedOnceTheSlotIsFree() {
    TestApp app = closing(new TestApp());
    moveTo(URI.create(app.url()));
    Wait.untilAsserted(() -> assertThat(client().request("GET /").head().status()).isEqualTo(200));
  }

  void moveTo(URI upstream) {
    servers.follow(upstream(upstream));
  }

  private static UpstreamConfig upstream(URI url) {
    return new UpstreamConfig(
        List.of(new UpstreamConfig.Entry(url, 1)), UpstreamConfig.Balance.ROUND_ROBIN, null, null);
  }

  static URI local(int port) {
    return URI.create("http://127.0.0.1:" + port);
  }

  Plug client() throws IOException {
    return closing(new Plug(new Socket(LOOPBACK, proxy.port())));
  }

  /** The next connection that the proxy makes to the app. */
  Plug app() throws IOException {
    return closing(new Plug(appPort.accept()));
  }

  /** The next connection, with its first head read. */
  Plug askedApp() throws IOException {
    Plug app = app();
    app.head();
    return app;
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.add(resource);
    return resource;
  }

  static <T> T await(Future<T> future) {
    return future.timeout(Plug.PATIENCE_MILLIS, TimeUnit.MILLISECONDS).await();
  }
}
