package dev.levee.core.client;

import dev.levee.core.geo.GeoLookup;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.Nat64;
import org.jspecify.annotations.Nullable;

/**
 * How clients are told apart: the {@code clients} section.
 *
 * @param addressHeader in lower case
 * @param ipv6Prefix how many leading bits of an IPv6 address make one client
 * @param subnetV4 the prefix lengths of the {@code subnet} subject, with {@code subnetV6}
 */
public record ClientsConfig(
    AddressList trustedProxies,
    String addressHeader,
    int ipv6Prefix,
    int subnetV4,
    int subnetV6,
    GeoLookup geo,
    KeySource apiKey,
    @Nullable JwtConfig jwt,
    @Nullable String hashSecret) {

  /** The address as limits and blocks name it. */
  public String network(Address sender) {
    Address address = Nat64.client(sender);
    return address.isV4() ? address.toString() : new AddressRange(address, ipv6Prefix).toString();
  }

  public String subnet(Address address) {
    return AddressRange.around(address, subnetV4, subnetV6).toString();
  }

  @Override
  public String toString() {
    return "Clients[addressHeader=" + addressHeader + "]";
  }
}
