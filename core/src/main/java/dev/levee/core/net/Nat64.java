package dev.levee.core.net;

/** Finds the IPv4 client behind a translator that gives it an IPv6 address, as in RFC 6052. */
public final class Nat64 {
  private static final long WELL_KNOWN = 0x0064_ff9b_0000_0000L;
  private static final long LOCAL_USE = 0x0064_ff9b_0001_0000L;

  private Nat64() {}

  /**
   * The IPv4 address in {@code 64:ff9b::/96}, or in a /96 of {@code 64:ff9b:1::/48}. Any other
   * address stays as it is. So does one that holds an internal address, which would otherwise get
   * the trust that is meant for the operator's own network.
   */
  public static Address client(Address address) {
    boolean translated =
        (address.high() == WELL_KNOWN || (address.high() & ~0xffffL) == LOCAL_USE)
            && address.low() >>> 32 == 0;
    Address inner = translated ? Address.v4(address.low()) : address;
    return translated && AddressSet.INTERNAL.contains(inner) ? address : inner;
  }
}
