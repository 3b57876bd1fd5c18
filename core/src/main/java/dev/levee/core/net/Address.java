package dev.levee.core.net;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * An IP address in 128 bits. IPv4 is held in its mapped form, so {@code ::ffff:1.2.3.4} and {@code
 * 1.2.3.4} are one value. {@code InetAddress} is avoided because it resolves host names.
 */
public record Address(long high, long low) implements Comparable<Address> {
  public static final Address LOOPBACK = v4(0x7f000001L);

  /** The prefix length at which the IPv4 part of a mapped address starts. */
  static final int V4_OFFSET = 96;

  public static Address v4(long bits) {
    return new Address(0, 0xffff_0000_0000L | (bits & 0xffff_ffffL));
  }

  /** From 4 or 16 bytes in network order. */
  public static Address of(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    return bytes.length == 4
        ? v4(buffer.getInt())
        : new Address(buffer.getLong(), buffer.getLong());
  }

  /** Reads a bare address, or returns null. */
  public static @Nullable Address parse(String text) {
    return AddressParser.bare(text, 0, text.length());
  }

  /** Reads an address as proxies write it, perhaps with quotes, brackets or a port; else null. */
  public static @Nullable Address parseHop(String text, int from, int to) {
    return AddressParser.hop(text, from, to);
  }

  public boolean isV4() {
    return high == 0 && low >>> 32 == 0xffff;
  }

  /** Keeps the first {@code bits} of all 128 and clears the rest. */
  public Address mask(int bits) {
    return new Address(high & leading(bits), low & leading(bits - 64));
  }

  /** Keeps the first {@code bits} of all 128 and sets the rest. */
  Address fill(int bits) {
    return new Address(high | ~leading(bits), low | ~leading(bits - 64));
  }

  private static long leading(int bits) {
    return bits <= 0 ? 0 : bits >= 64 ? -1L : -1L << (64 - bits);
  }

  @Override
  public int compareTo(Address other) {
    int order = Long.compareUnsigned(high, other.high);
    return order != 0 ? order : Long.compareUnsigned(low, other.low);
  }

  /** Dotted decimal, or the canonical form of RFC 5952. */
  @Override
  public String toString() {
    if (isV4()) {
      return (low >>> 24 & 255)
          + "."
          + (low >>> 16 & 255)
          + "."
          + (low >>> 8 & 255)
          + "."
          + (low & 255);
    }
    int gapStart = -1;
    int gapLength = 1;
    for (int i = 0, run = 0; i < 8; i++) {
      run = group(i) == 0 ? run + 1 : 0;
      if (run > gapLength) {
        gapLength = run;
        gapStart = i - run + 1;
      }
    }
    StringBuilder text = new StringBuilder(39);
    for (int i = 0; i < 8; i++) {
      if (i == gapStart) {
        text.append(i == 0 ? "::" : ":");
      } else if (gapStart < 0 || i < gapStart || i >= gapStart + gapLength) {
        text.append(Integer.toHexString(group(i))).append(i < 7 ? ":" : "");
      }
    }
    return text.toString();
  }

  private int group(int index) {
    return (int) ((index < 4 ? high : low) >>> (48 - 16 * (index & 3))) & 0xffff;
  }
}
