package dev.levee.core.client;

import dev.levee.core.net.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking.
 *
 * @param network the address as limits and blocks name it: IPv4 whole, IPv6 by its prefix
 * @param key the known key that the request carries, even if that is blocked or has expired
 * @param unknownKey a key that the request carries and nobody knows; a secret
 * @param user the user of a valid token
 */
public record Client(
    Address address,
    String network,
    boolean trustedPeer,
    @Nullable ApiKey key,
    @Nullable String unknownKey,
    @Nullable User user) {

  /** The prefixes of identities. */
  public static final String KEY = "key:";

  public static final String USER = "user:";

  /** Whom a block would name. */
  public String id() {
    return key != null ? KEY + key.name() : user != null ? user.id() : network;
  }

  public Client withoutKey() {
    return new Client(address, network, trustedPeer, null, null, user);
  }

  public boolean verified() {
    return key != null || user != null;
  }

  public @Nullable String plan() {
    return key != null && key.plan() != null ? key.plan() : user != null ? user.plan() : null;
  }

  public @Nullable String org() {
    return key != null && key.org() != null ? key.org() : user != null ? user.org() : null;
  }

  public List<String> roles() {
    return user == null ? List.of() : user.roles();
  }

  public boolean hasScope(String scope) {
    return (key != null && key.scopes().contains(scope))
        || (user != null && user.scopes().contains(scope));
  }

  @Override
  public String toString() {
    return id();
  }
}
