package dev.levee.core.match;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.Client;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** What conditions and subjects can know of a request before its body is read. */
public record RequestAttributes(Request request, RequestTarget target, Client client) {
  public String method() {
    return request.method().toUpperCase(Locale.ROOT);
  }

  /** Every host that the request names, in lower case, without port or final dot. */
  List<String> hosts() {
    String header = request.header("host");
    return Stream.of(target.authority(), header)
        .filter(Objects::nonNull)
        .map(RequestAttributes::bareHost)
        .toList();
  }

  private static String bareHost(String authority) {
    String host =
        authority.substring(authority.lastIndexOf('@') + 1).strip().toLowerCase(Locale.ROOT);
    int colon = host.lastIndexOf(':');
    host = colon > host.lastIndexOf(']') ? host.substring(0, colon) : host;
    return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
  }

  /** Whether this is a browser's question about CORS. With a body it is a call in disguise. */
  public boolean preflight() {
    return request.method().equals("OPTIONS")
        && request.header("origin") != null
        && request.header("access-control-request-method") != null
        && request.header("transfer-encoding") == null
        && requireNonNullElse(request.header("content-length"), "0").equals("0");
  }
}
