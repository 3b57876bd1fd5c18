package dev.levee.sidecar.proxy;

import static dev.levee.sidecar.proxy.Frames.HEADERS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.net.Address;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** NTLM and Negotiate, which sign in a connection. */
class PinnedConnectionsTest extends ProxyRig {
  private static final String SIGN_IN = "Authorization: NTLM TlRMTVNTUAABAAAA";

  @Test
  void keepsASignedInConnectionToItsClient() throws IOException {
    start();
    for (String header :
        List.of(
            SIGN_IN,
            "authorization: negotiate YIIG",
            "Authorization: Kerberos YIIG",
            "Authorization: Basic YQ==, NTLM TlRM",
            "Authorization: Basic YQ==\r\n" + SIGN_IN)) {
      Plug user = client().request("GET /", header);
      Plug signedIn = askedApp();
      signedIn.ok("ann");
      assertThat(user.response()).isEqualTo("200 ann");

      assertServedOnANewConnection(client());
      assertServedOn(signedIn, user);
      assertServedOnANewConnection(client());
      user.close();
      assertThat(signedIn.rest()).as(header).isEmpty();
    }
  }

  @Test
  void sharesTheConnectionsOfOtherSchemes() throws IOException {
    start();
    Plug first = client().request("GET /", "Authorization: Bearer NTLM");
    Plug app = askedApp();
    app.ok("");
    first.response();
    assertServedOn(app, client());
  }

  @Test
  void outlastsTheIdleTimeoutOfSharedConnections() throws IOException {
    start("upstream_idle_timeout: 50ms");
    Plug user = client();
    Plug signedIn = signIn(user);
    Plug stranger = client().request("GET /");
    Plug shared = askedApp();
    shared.ok("");
    stranger.response();
    assertThat(shared.rest()).isEmpty();
    assertServedOn(signedIn, user);
  }

  @Test
  void tellsApartTheClientsOnOneConnectionOfALoadBalancer() throws IOException {
    start();
    Plug balancer = client();
    script.forwardedFor = Address.parse("203.0.113.1");
    Plug signedIn = signIn(balancer);
    script.forwardedFor = Address.parse("203.0.113.2");
    assertServedOnANewConnection(balancer);
    script.forwardedFor = Address.parse("203.0.113.1");
    assertServedOn(signedIn, balancer);
  }

  @Test
  void pinsToTheConnectionOfAnHttp2Client() throws IOException {
    start();
    Frames user = Frames.asClient(client());
    user.plug().send(Frames.get(1, "/", "authorization", "Negotiate YIIG"));
    Plug signedIn = askedApp();
    signedIn.ok("");
    user.next(HEADERS);

    assertServedOnANewConnection(client());
    user.plug().send(Frames.get(3, "/again"));
    assertThat(signedIn.head().start()).startsWith("GET /again");
  }

  @Test
  void sharesNoHttp2ConnectionToTheAppEither() throws IOException {
    start("upstream_protocol: http2");
    Plug user = client().request("GET /", SIGN_IN);
    Frames signedIn = Frames.asServer(app());
    signedIn.ok(signedIn.next(HEADERS).stream());
    user.response();

    Plug stranger = client().request("GET /");
    Frames shared = Frames.asServer(app());
    shared.ok(shared.next(HEADERS).stream());
    assertThat(stranger.response()).startsWith("200");
    user.request("GET /");
    signedIn.ok(signedIn.next(HEADERS).stream());
    assertThat(user.response()).startsWith("200");
    user.close();
    signedIn.next(Frames.GOAWAY);
  }

  private Plug signIn(Plug client) throws IOException {
    client.request("GET /", SIGN_IN);
    Plug app = askedApp();
    app.ok("");
    client.response();
    return app;
  }

  private static void assertServedOn(Plug app, Plug client) throws IOException {
    client.request("GET /again");
    assertThat(app.head().start()).startsWith("GET /again");
    app.ok("same");
    assertThat(client.response()).isEqualTo("200 same");
  }

  private void assertServedOnANewConnection(Plug client) throws IOException {
    client.request("GET /");
    askedApp().sendHead("HTTP/1.1 401 Unauthorized", "Content-Length: 0", "Connection: close");
    assertThat(client.response()).startsWith("401");
  }
}
