package dev.levee.core.client;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a valid token says.
 *
 * @param id {@code user:} and the keyed hash of the name
 */
public record User(String id, String name, JwtConfig.ClaimNames names, Map<String, Object> claims) {
  /** Null if the token names no user. */
  static @Nullable User of(Map<String, Object> claims, JwtConfig.ClaimNames names, KeyedHash hash) {
    List<String> named = values(claims, names.user());
    return named.isEmpty() ? null : new User(idOf(named.get(0), hash), named.get(0), names, claims);
  }

  public static String idOf(String name, KeyedHash hash) {
    return Client.USER + hash.of(name);
  }

  public List<String> claim(String name) {
    return values(claims, name);
  }

  List<String> roles() {
    return claim(names.roles());
  }

  /** OAuth puts scopes in one string, with spaces between them. */
  List<String> scopes() {
    return claim(names.scopes()).stream().flatMap(text -> Stream.of(text.split(" ", -1))).toList();
  }

  @Nullable String plan() {
    return first(names.plan());
  }

  @Nullable String org() {
    return first(names.org());
  }

  private @Nullable String first(String name) {
    List<String> values = claim(name);
    return values.isEmpty() ? null : values.get(0);
  }

  /** The whole name is tried first, since some issuers name their claims by URL. */
  private static List<String> values(Map<?, ?> claims, String name) {
    Object value = claims.get(name);
    if (value instanceof Collection<?> list) {
      return list.stream().filter(Objects::nonNull).map(Object::toString).toList();
    }
    if (value != null) {
      return value instanceof Map || value.toString().isEmpty()
          ? List.of()
          : List.of(value.toString());
    }
    for (int dot = name.indexOf('.'); dot > 0; dot = name.indexOf('.', dot + 1)) {
      if (claims.get(name.substring(0, dot)) instanceof Map<?, ?> nested) {
        return values(nested, name.substring(dot + 1));
      }
    }
    return List.of();
  }

  @Override
  public String toString() {
    return id;
  }
}
