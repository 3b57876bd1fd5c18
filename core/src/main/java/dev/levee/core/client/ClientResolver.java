package dev.levee.core.client;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.FormFields;
import dev.levee.core.http.HeaderName;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.net.Nat64;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out the {@link Client} of a request. */
public final class ClientResolver {
  private static final String BEARER = "bearer";

  private final ClientsConfig clients;
  private final ApiKeyLookup keys;
  private final JwtVerifier tokens;
  private final KeyedHash hash;
  private final ForwardedHeaderParser.Syntax syntax;
  private final List<String> keyHeaders;
  private final List<String> tokenHeaders;

  /** A key that a request carries: a known one, or else its text. With neither, there is none. */
  private record Key(@Nullable ApiKey known, @Nullable String unknown) {
    static final List<Key> NONE = List.of(new Key(null, null));
  }

  /** What a request's tokens come to. The users hold null if an app could see no valid token. */
  private record Users(
      List<@Nullable User> all,
      boolean tooMany,
      boolean invalid,
      @Nullable CompletionStage<?> pendingKeys) {
    static final Users NONE = new Users(Collections.singletonList(null), false, false, null);
  }

  public ClientResolver(
      ClientsConfig clients, ApiKeyLookup keys, JwtVerifier tokens, KeyedHash hash) {
    this.clients = clients;
    this.keys = keys;
    this.tokens = tokens;
    this.hash = hash;
    this.syntax = ForwardedHeaderParser.Syntax.of(clients.addressHeader());
    String keyHeader = clients.apiKey().header();
    this.keyHeaders = keyHeader == null ? List.of() : HeaderName.spellings(keyHeader);
    this.tokenHeaders =
        clients.jwt() == null ? List.of() : HeaderName.spellings(clients.jwt().header());
  }

  public Credentials identify(Request request, RequestTarget target, long nowMillis) {
    AddressSet trusted = clients.trustedProxies().current();
    Address sender = request.peer();
    boolean trustedPeer = trusted.contains(sender);
    if (trustedPeer) {
      sender =
          ForwardedHeaderParser.client(
              sender, request.headers(clients.addressHeader()), trusted, syntax);
    }
    Address address = Nat64.client(sender);
    String network = clients.network(address);
    Set<String> texts = presentedKeys(request, target);
    List<Key> presented = lookUp(texts);
    Users users = users(request, texts, nowMillis);
    Key first = presented.get(0);
    List<Client> all = new ArrayList<>(1);
    for (Key key : presented) {
      all.add(new Client(address, network, trustedPeer, key.known, key.unknown, users.all.get(0)));
    }
    for (int i = 1; i < users.all.size(); i++) {
      all.add(
          new Client(address, network, trustedPeer, first.known, first.unknown, users.all.get(i)));
    }
    return new Credentials(
        all,
        users.tooMany || texts.size() > Credentials.MAX_OF_A_KIND,
        users.invalid,
        users.pendingKeys);
  }

  /** Known keys come first, or a made-up key would hide who is asking. */
  private List<Key> lookUp(Set<String> texts) {
    if (texts.isEmpty()) {
      return Key.NONE;
    }
    List<Key> found = new ArrayList<>(1);
    int known = 0;
    for (String text : texts) {
      if (found.size() == Credentials.MAX_OF_A_KIND) {
        break;
      }
      ApiKey key = keys.bySha256(ApiKey.digest(text));
      found.add(key == null ? found.size() : known++, new Key(key, key == null ? text : null));
    }
    return found;
  }

  private Set<String> presentedKeys(Request request, RequestTarget target) {
    KeySource source = clients.apiKey();
    List<String> lines = List.of();
    for (int i = 0; i < keyHeaders.size(); i++) {
      if (request.header(keyHeaders.get(i)) != null) {
        lines = joined(lines, request.headers(keyHeaders.get(i)));
      }
    }
    if (source.bearer()) {
      lines =
          joined(
              lines,
              request.headers("authorization").stream().filter(ClientResolver::isBearer).toList());
    }
    if (source.query() != null) {
      lines = joined(lines, FormFields.fields(target.query(), source.query()));
    }
    if (lines.isEmpty()) {
      return Set.of();
    }
    Set<String> found = new LinkedHashSet<>();
    for (String line : lines) {
      // Proxies and servers join repeated headers with commas, and some apps split them again.
      for (String part : isList(line) ? line.split(",", -1) : new String[] {line}) {
        String key = credential(part);
        // A token that shares the header with keys is no guess at a key, even when it has expired.
        if (key != null
            && !(clients.jwt() != null && key.startsWith("eyJ") && key.indexOf('.') > 0)) {
          found.add(key);
        }
      }
    }
    return found;
  }

  private boolean isList(String line) {
    return line.indexOf(',') >= 0
        && keys.bySha256(ApiKey.digest(requireNonNull(credential(line)))) == null;
  }

  private static List<String> joined(List<String> first, List<String> second) {
    return first.isEmpty() ? second : Stream.concat(first.stream(), second.stream()).toList();
  }

  private Users users(Request request, Set<String> keyTexts, long nowMillis) {
    JwtConfig jwt = clients.jwt();
    if (jwt == null) {
      return Users.NONE;
    }
    Map<String, Boolean> presented = PresentedTokens.find(request, jwt, tokenHeaders);
    if (presented.size() > Credentials.MAX_OF_A_KIND) {
      return new Users(Users.NONE.all, true, true, null);
    }
    List<@Nullable User> users = new ArrayList<>(1);
    boolean invalid = false;
    CompletionStage<?> pending = null;
    for (Map.Entry<String, Boolean> token : presented.entrySet()) {
      Map<String, Object> claims = tokens.verify(token.getKey(), nowMillis);
      User user = claims == null ? null : User.of(claims, jwt.claims(), hash);
      if (user == null) {
        invalid |= token.getValue() && !keyTexts.contains(token.getKey());
        pending =
            pending == null && claims == null
                ? tokens.pendingKeys(token.getKey(), nowMillis)
                : pending;
      } else if (token.getValue() || !isAmong(user, users)) {
        users.add(user);
      }
    }
    if (invalid || users.isEmpty()) {
      users.add(null);
    }
    return new Users(users, false, invalid, pending);
  }

  /** A user's older token in a cookie must not take away what her newer one grants. */
  private static boolean isAmong(User user, List<@Nullable User> users) {
    return users.stream().anyMatch(other -> other != null && other.id().equals(user.id()));
  }

  /** A header's value without the word {@code Bearer}; null if nothing is left. */
  static @Nullable String credential(String line) {
    String text = line.strip();
    String value = isBearer(text) ? text.substring(BEARER.length()).strip() : text;
    return value.isEmpty() ? null : value;
  }

  private static boolean isBearer(String line) {
    return line.length() > BEARER.length()
        && line.regionMatches(true, 0, BEARER, 0, BEARER.length())
        && Character.isWhitespace(line.charAt(BEARER.length()));
  }
}
