package dev.levee.sidecar.proxy;

import dev.levee.core.net.Endpoint;
import java.net.URI;

/**
 * Where the app listens.
 *
 * @param authority the {@code Host} for a request that names none
 */
record Upstream(String host, int port, boolean tls, String authority) {
  static Upstream at(URI upstream) {
    boolean tls = "https".equalsIgnoreCase(upstream.getScheme());
    // URI.getHost() is null for a name with an underscore, which Compose services may have.
    String authority = upstream.getRawAuthority();
    boolean hasPort = authority.lastIndexOf(':') > authority.lastIndexOf(']');
    Endpoint endpoint = Endpoint.parse(hasPort ? authority : authority + (tls ? ":443" : ":80"));
    return new Upstream(endpoint.host(), endpoint.port(), tls, authority);
  }
}
