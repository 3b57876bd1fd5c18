package dev.levee.core.match;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.Client;
import dev.levee.core.http.Body;
import dev.levee.core.http.MethodOverrides;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What conditions and subjects can know of a request.
 *
 * @param methods in upper case: the one that was sent, then any that the app might take in its
 *     place
 * @param reading the only reading of the path to consider; null for all
 * @param body null until it is read
 */
public record RequestAttributes(
    Request request,
    RequestTarget target,
    Client client,
    List<String> methods,
    @Nullable NormalizedPath reading,
    @Nullable Body body) {
  /** A request whose body has not been read. */
  public RequestAttributes(
      Request request,
      RequestTarget target,
      Client client,
      List<String> methods,
      @Nullable NormalizedPath reading) {
    this(request, target, client, methods, reading, null);
  }

  public RequestAttributes withBody(Body read) {
    return new RequestAttributes(request, target, client, methods, reading, read);
  }

  /** The method that was sent. */
  public String method() {
    return request.method().toUpperCase(Locale.ROOT);
  }

  public RequestAttributes withClient(Client other) {
    return new RequestAttributes(request, target, other, methods, reading, body);
  }

  public RequestAttributes withMethods(List<String> others) {
    return new RequestAttributes(request, target, client, others, reading, body);
  }

  /** The request as an app sees it that takes it for this method and path. */
  RequestAttributes readAs(String method, NormalizedPath path) {
    return new RequestAttributes(request, target, client, List.of(method), path, body);
  }

  /** Every path that the app might route the request by. */
  List<NormalizedPath> paths() {
    if (reading != null) {
      return List.of(reading);
    }
    List<NormalizedPath> readings = target.readings();
    List<NormalizedPath> paths = readings;
    for (int i = 0; i < readings.size(); i++) {
      NormalizedPath bare = withoutFormat(readings.get(i));
      if (bare != null) {
        paths = paths.size() == readings.size() ? new ArrayList<>(readings) : paths;
        paths.add(bare);
      }
    }
    return paths;
  }

  /** Nobody posts to a static file, so for such methods every suffix may be a format. */
  @Nullable NormalizedPath withoutFormat(NormalizedPath path) {
    boolean fetches =
        methods.size() == 1 && (methods.get(0).equals("GET") || methods.get(0).equals("HEAD"));
    return path.withoutFormat(!fetches);
  }

  /** Every host that the request names, in lower case, without port or final dot. */
  public List<String> hosts() {
    String header = request.header("host");
    return Stream.of(target.authority(), header)
        .filter(Objects::nonNull)
        .map(RequestAttributes::bareHost)
        .toList();
  }

  /** In lower case, without port or final dot. */
  public static String bareHost(String authority) {
    String host =
        authority.substring(authority.lastIndexOf('@') + 1).strip().toLowerCase(Locale.ROOT);
    int colon = host.lastIndexOf(':');
    host = colon > host.lastIndexOf(']') ? host.substring(0, colon) : host;
    return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
  }

  /**
   * Whether this is a browser's question about CORS. With a body, an upgrade or another method
   * named in a header, it is a call in disguise.
   */
  public boolean preflight() {
    return request.method().equals("OPTIONS")
        && request.header("origin") != null
        && request.header("access-control-request-method") != null
        && request.header("transfer-encoding") == null
        && request.header("upgrade") == null
        && MethodOverrides.inHead(request, RequestTarget.parse("/")).size() == 1
        && requireNonNullElse(request.header("content-length"), "0").equals("0");
  }
}
