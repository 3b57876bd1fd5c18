package dev.levee.core.client;

import dev.levee.core.http.Pairs;
import dev.levee.core.http.Request;
import dev.levee.core.http.Target;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Works out the {@link Client} of a request. */
public final class Identifier {
  private static final String BEARER = "bearer ";

  private final Clients clients;
  private final Keys keys;
  private final Tokens tokens;
  private final KeyedHash hash;
  private final boolean rfc7239;

  public Identifier(Clients clients, Keys keys, Tokens tokens, KeyedHash hash) {
    this.clients = clients;
    this.keys = keys;
    this.tokens = tokens;
    this.hash = hash;
    this.rfc7239 = clients.addressHeader().equals("forwarded");
  }

  public Client identify(Request request, Target target, long nowMillis) {
    AddressSet trusted = clients.trustedProxies().current();
    Address address = request.peer();
    boolean trustedPeer = trusted.contains(address);
    if (trustedPeer) {
      address =
          Forwarding.client(address, request.headers(clients.addressHeader()), trusted, rfc7239);
    }
    String presented = presentedKey(request, target);
    ApiKey key = presented == null ? null : keys.bySha256(ApiKey.digest(presented));
    return new Client(
        address,
        clients.network(address),
        trustedPeer,
        key,
        key == null ? presented : null,
        user(request, nowMillis));
  }

  private @Nullable String presentedKey(Request request, Target target) {
    KeySource source = clients.apiKey();
    String key = source.header() == null ? null : credential(request.header(source.header()));
    if (key == null && source.bearer()) {
      String line = request.header("authorization");
      key = line != null && isBearer(line) ? credential(line) : null;
    }
    // A token that shares the header with keys is no guess at a key, even when it has expired.
    if (key != null && clients.jwt() != null && key.startsWith("eyJ") && key.indexOf('.') > 0) {
      key = null;
    }
    if (key == null && source.query() != null) {
      List<String> values = Pairs.fields(target.query(), source.query());
      key = values.isEmpty() ? null : credential(values.get(0));
    }
    return key;
  }

  private @Nullable User user(Request request, long nowMillis) {
    JwtConfig jwt = clients.jwt();
    if (jwt == null) {
      return null;
    }
    String token = credential(request.header(jwt.header()));
    if (token == null && jwt.cookie() != null) {
      List<String> cookies = Pairs.cookies(request, jwt.cookie());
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
