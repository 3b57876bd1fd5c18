package dev.levee.core.net;

import org.jspecify.annotations.Nullable;

/**
 * A CIDR range. A single address is a range of one, and prints without a prefix length.
 *
 * @param bits the prefix length among all 128 bits, so an IPv4 /24 has 120
 */
public record AddressRange(Address first, int bits) {
  public AddressRange {
    first = first.mask(bits);
  }

  /** The range around an address, with the prefix lengths that each family writes. */
  public static AddressRange around(Address address, int v4Prefix, int v6Prefix) {
    return new AddressRange(address, address.isV4() ? Address.V4_OFFSET + v4Prefix : v6Prefix);
  }

  /** Reads {@code address} or {@code address/prefix}, or returns null. */
  public static @Nullable AddressRange parse(String text) {
    int slash = text.indexOf('/');
    Address address = Address.parse(slash < 0 ? text : text.substring(0, slash));
    if (address == null) {
      return null;
    }
    if (slash < 0) {
      return new AddressRange(address, 128);
    }
    String prefix = text.substring(slash + 1);
    if (prefix.isEmpty()
        || prefix.length() > 3
        || !prefix.chars().allMatch(c -> c >= '0' && c <= '9')) {
      return null;
    }
    int bits = Integer.parseInt(prefix) + (text.indexOf(':') < 0 ? Address.V4_OFFSET : 0);
    return bits > 128 ? null : new AddressRange(address, bits);
  }

  public Address last() {
    return first.fill(bits);
  }

  public boolean contains(Address address) {
    return address.mask(bits).equals(first);
  }

  /** Whether all of another range lies in this one. */
  public boolean covers(AddressRange other) {
    return bits <= other.bits && contains(other.first);
  }

  @Override
  public String toString() {
    return bits == 128
        ? first.toString()
        : first + "/" + (first.isV4() ? bits - Address.V4_OFFSET : bits);
  }
}
