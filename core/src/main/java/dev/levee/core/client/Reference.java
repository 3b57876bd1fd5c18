package dev.levee.core.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * The short name, such as {@code LV-SC07-21RF}, under which a refusal page tells support who was
 * refused. Nothing is stored for it: it spells an address, or is a digest of an identity. It is in
 * Crockford's base 32, which can be read aloud, and its last byte catches typing mistakes.
 */
public final class Reference {
  private static final String PREFIX = "LV";
  private static final String DIGITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

  // The length tells the three kinds apart. An IPv6 prefix drops its trailing zeros.
  private static final int V4_BYTES = 4;
  private static final int IDENTITY_BYTES = 5;
  private static final int MIN_V6_BYTES = 6;
  private static final int V6_BYTES = 16;

  private Reference() {}

  /** Takes a client as blocks name it. */
  public static String of(String client) {
    AddressRange range = AddressRange.parse(client);
    byte[] payload = range == null ? identityBytes(client) : addressBytes(range.first());
    byte[] bytes = Arrays.copyOf(payload, payload.length + 1);
    bytes[payload.length] = checksum(payload);
    StringBuilder text = new StringBuilder(PREFIX);
    for (int bit = 0; bit < bytes.length * 8; bit += 5) {
      int next = bit / 8 + 1 < bytes.length ? bytes[bit / 8 + 1] & 255 : 0;
      int pair = (bytes[bit / 8] & 255) << 8 | next;
      text.append(bit % 20 == 0 ? "-" : "").append(DIGITS.charAt(pair >> (11 - bit % 8) & 31));
    }
    return text.toString();
  }

  /** Whether an operator meant this text as a reference. */
  public static boolean looksLike(String text) {
    return text.strip().matches("(?i)" + PREFIX + "[- ][0-9a-z -]+\\.?");
  }

  /**
   * The client that a reference names, or null if it names an identity that is not among these.
   *
   * @throws IllegalArgumentException with a message for the user, if it was mistyped
   */
  public static @Nullable String resolve(String text, Iterable<String> identities) {
    byte[] payload = payload(text);
    if (payload.length != IDENTITY_BYTES) {
      return Address.of(payload.length == V4_BYTES ? payload : Arrays.copyOf(payload, V6_BYTES))
          .toString();
    }
    for (String identity : identities) {
      if (Arrays.equals(identityBytes(identity), payload)) {
        return identity;
      }
    }
    return null;
  }

  private static byte[] payload(String text) {
    String digits =
        text.toUpperCase(Locale.ROOT)
            .replaceFirst(PREFIX, "")
            .replaceAll("[-.\\s]", "")
            .replace('O', '0')
            .replace('I', '1')
            .replace('L', '1');
    int length = digits.length() * 5 / 8 - 1;
    if (length < V4_BYTES
        || length > V6_BYTES
        || !digits.chars().allMatch(c -> DIGITS.indexOf(c) >= 0)) {
      throw mistyped();
    }
    BigInteger value = BigInteger.ZERO;
    for (int i = 0; i < digits.length(); i++) {
      value = value.shiftLeft(5).or(BigInteger.valueOf(DIGITS.indexOf(digits.charAt(i))));
    }
    value = value.shiftRight(digits.length() * 5 % 8);
    byte[] payload = new byte[length];
    for (int i = 0; i < length; i++) {
      payload[i] = value.shiftRight(8 * (length - i)).byteValue();
    }
    if (value.byteValue() != checksum(payload)) {
      throw mistyped();
    }
    return payload;
  }

  private static IllegalArgumentException mistyped() {
    return new IllegalArgumentException(
        "that reference has a typing mistake; copy it again from the visitor's page");
  }

  private static byte[] addressBytes(Address address) {
    byte[] all =
        ByteBuffer.allocate(V6_BYTES).putLong(address.high()).putLong(address.low()).array();
    if (address.isV4()) {
      return Arrays.copyOfRange(all, V6_BYTES - V4_BYTES, V6_BYTES);
    }
    int length = V6_BYTES;
    while (length > MIN_V6_BYTES && all[length - 1] == 0) {
      length--;
    }
    return Arrays.copyOf(all, length);
  }

  private static byte[] identityBytes(String identity) {
    return HexFormat.of()
        .parseHex(KeyedHash.sha256(identity.getBytes(UTF_8)), 0, 2 * IDENTITY_BYTES);
  }

  private static byte checksum(byte[] payload) {
    CRC32 crc = new CRC32();
    crc.update(payload);
    return (byte) crc.getValue();
  }
}
