package dev.levee.core.client;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.FormFields;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Works out the {@link Client} of a request. */
public final class ClientResolver {
  private static final String BEARER = "bearer ";

  private final ClientsConfig clients;
  private final ApiKeyLookup keys;
  private final JwtVerifier tokens;
  private final KeyedHash hash;
  private final boolean rfc7239;

  public ClientResolver(
      ClientsConfig clients, ApiKeyLookup keys, JwtVerifier tokens, KeyedHash hash) {
    this.clients = clients;
    this.keys = keys;
    this.tokens = tokens;
    this.hash = hash;
    this.rfc7239 = clients.addressHeader().equals("forwarded");
  }

  public Client identify(Request request, RequestTarget target, long nowMillis) {
    AddressSet trusted = clients.trustedProxies().current();
    Address address = request.peer();
    boolean trustedPeer = trusted.contains(address);
    if (trustedPeer) {
      address =
          ForwardedHeaderParser.client(
              address, request.headers(clients.addressHeader()), trusted, rfc7239);
    }
    // A known key counts wherever it stands, or a made-up one before it would hide it from Levee.
    List<String> presented = presentedKeys(request, target);
    ApiKey key = null;
    for (int i = 0; i < presented.size() && key == null; i++) {
      key = keys.bySha256(ApiKey.digest(presented.get(i)));
    }
    return new Client(
        address,
        clients.network(address),
        trustedPeer,
        key,
        key == null && !presented.isEmpty() ? presented.get(0) : null,
        user(request, nowMillis));
  }

  private List<String> presentedKeys(Request request, RequestTarget target) {
    KeySource source = clients.apiKey();
    boolean inHeader = source.header() != null && request.header(source.header()) != null;
    if (!inHeader && !source.bearer() && source.query() == null) {
      return List.of();
    }
    List<String> lines =
        new ArrayList<>(inHeader ? request.headers(requireNonNull(source.header())) : List.of());
    if (source.bearer()) {
      request.headers("authorization").stream()
          .filter(ClientResolver::isBearer)
          .forEach(lines::add);
    }
    if (source.query() != null) {
      lines.addAll(FormFields.fields(target.query(), source.query()));
    }
    List<String> found = new ArrayList<>(1);
    for (String line : lines) {
      String key = credential(line);
      // A token that shares the header with keys is no guess at a key, even when it has expired.
      if (key != null
          && !(clients.jwt() != null && key.startsWith("eyJ") && key.indexOf('.') > 0)) {
        found.add(key);
      }
    }
    return found;
  }

  private @Nullable User user(Request request, long nowMillis) {
    JwtConfig jwt = clients.jwt();
    if (jwt == null) {
      return null;
    }
    String token = credential(request.header(jwt.header()));
    if (token == null && jwt.cookie() != null) {
      List<String> cookies = FormFields.cookies(request, jwt.cookie());
      token = cookies.isEmpty() ? null : credential(cookies.get(0));
    }
    Map<String, Object> claims = token == null ? null : tokens.verify(token, nowMillis);
    return claims == null ? null : User.of(claims, jwt.claims(), hash);
  }

  private static @Nullable String credential(@Nullable String line) {
    if (line == null) {
      return null;
    }
    String value = (isBearer(line) ? line.substring(BEARER.length()) : line).strip();
    return value.isEmpty() ? null : value;
  }

  private static boolean isBearer(String line) {
    return line.regionMatches(true, 0, BEARER, 0, BEARER.length());
  }
}
