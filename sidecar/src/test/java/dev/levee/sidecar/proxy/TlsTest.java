package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.TlsConfig;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest extends ProxyRig {
  @TempDir Path folder;

  @Test
  void servesHttp1AndHttp2() throws Exception {
    TlsConfig tls = issue("first");
    start(local(appPort.getLocalPort()), tls);
    for (HttpClient.Version version : HttpClient.Version.values()) {
      var answer =
          HttpClient.newBuilder()
              .version(version)
              .sslContext(trusting(tls))
              .build()
              .sendAsync(
                  HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + proxy.port())).build(),
                  HttpResponse.BodyHandlers.ofString());
      Plug app = app();
      assertThat(app.head().values("x-forwarded-proto")).containsExactly("https");
      app.sendHead("HTTP/1.0 200 OK").send("secret").close();

      assertThat(answer.get().body()).isEqualTo("secret");
      assertThat(answer.get().version()).isEqualTo(version);
    }
  }

  @Test
  void renewsTheCertificateOnEveryLoopAndKeepsConnections() throws Exception {
    TlsConfig first = issue("first");
    start(local(appPort.getLocalPort()), first, "event_loops: 2");
    Plug old = secure(client(), first);
    assertThat(old.request("GET /refused").response()).startsWith("429");
    assertThat(await(proxy.certificates(first))).isFalse();

    TlsConfig second = issue("second");
    assertThat(await(proxy.certificates(second))).isTrue();
    for (int i = 0; i < 4; i++) {
      assertThat(secure(client(), second).request("GET /refused").response()).startsWith("429");
    }
    assertThat(old.request("GET /refused").response()).startsWith("429");
  }

  @Test
  void keepsItsCertificateThroughAHalfWrittenRenewal() throws Exception {
    TlsConfig first = issue("first");
    start(local(appPort.getLocalPort()), first);
    Path renewed = issue("second").cert();
    Path empty = Files.createFile(folder.resolve("empty.pem"));

    assertThatThrownBy(() -> await(proxy.certificates(new TlsConfig(renewed, first.key()))))
        .hasMessageContaining("is not the key of");
    assertThatThrownBy(() -> await(proxy.certificates(new TlsConfig(empty, first.key()))))
        .hasMessageContaining("give a PEM certificate");
    assertThatThrownBy(
            () -> await(proxy.certificates(new TlsConfig(folder.resolve("no"), first.key()))))
        .hasMessageContaining("check that it exists");
    assertThat(secure(client(), first).request("GET /refused").response()).startsWith("429");
  }

  @Test
  void readsAProxyHeaderBeforeTheHandshake() throws Exception {
    TlsConfig tls = issue("first");
    start(local(appPort.getLocalPort()), tls, "proxy_protocol: true");
    secure(client().send("PROXY TCP4 203.0.113.7 192.0.2.1 50001 443\r\n"), tls).request("GET /");

    assertThat(app().head().values("x-real-ip")).containsExactly("203.0.113.7");
  }

  @Test
  void passesOnAHalfCloseInsideATunnel() throws Exception {
    TlsConfig tls = issue("first");
    start(local(appPort.getLocalPort()), tls);
    Plug client = secure(client(), tls).request("POST /attach", TunnelTest.UPGRADE);
    Plug app = askedApp().send(TunnelTest.SWITCH);
    client.head();
    client.send("question").socket().shutdownOutput();
    assertThat(app.rest()).isEqualTo("question");
    app.send("answer").close();
    assertThat(client.rest()).isEqualTo("answer");
  }

  @Test
  void closesAHandshakeThatStalls() throws Exception {
    start(local(appPort.getLocalPort()), issue("first"), "header_timeout: 100ms");
    assertThat(client().rest()).doesNotContain("HTTP");
  }

  @Test
  void verifiesAnHttpsApp() throws Exception {
    TlsConfig known = issue("known");
    start(httpsApp(known), null, "upstream_ca: " + known.cert());
    Plug client = client();
    assertThat(client.request("GET /").response()).isEqualTo("200 secure");

    moveTo(httpsApp(issue("stranger")));
    Wait.untilAsserted(() -> assertThat(client.request("GET /").response()).startsWith("502"));
    assertThat(script.failures).singleElement().asString().contains("TLS failed");
  }

  private URI httpsApp(TlsConfig tls) {
    PemKeyCertOptions pem =
        new PemKeyCertOptions().setCertPath(tls.cert().toString()).setKeyPath(tls.key().toString());
    HttpServer app =
        await(
            vertx
                .createHttpServer(new HttpServerOptions().setSsl(true).setKeyCertOptions(pem))
                .requestHandler(request -> request.response().end("secure"))
                .listen(0, "127.0.0.1"));
    return URI.create("https://127.0.0.1:" + app.actualPort());
  }

  private TlsConfig issue(String name) {
    return issue(folder, name);
  }

  /** A self-signed certificate for 127.0.0.1. */
  static TlsConfig issue(Path folder, String name) {
    TlsConfig tls = new TlsConfig(folder.resolve(name + ".crt"), folder.resolve(name + ".key"));
    Tools.Result result =
        Tools.run(
            Tools.require("openssl").toString(),
            "req",
            "-x509",
            "-nodes",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
            "-subj",
            "/CN=" + name,
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-out",
            tls.cert().toString(),
            "-keyout",
            tls.key().toString());
    assertThat(result.status()).as(result.output()).isZero();
    return tls;
  }

  static Plug secure(Plug plain, TlsConfig trusted) throws Exception {
    return new Plug(
        trusting(trusted)
            .getSocketFactory()
            .createSocket(plain.socket(), "127.0.0.1", plain.socket().getPort(), true));
  }

  private static SSLContext trusting(TlsConfig tls) throws Exception {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    try (InputStream in = Files.newInputStream(tls.cert())) {
      store.setCertificateEntry(
          "only", CertificateFactory.getInstance("X.509").generateCertificate(in));
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }
}
