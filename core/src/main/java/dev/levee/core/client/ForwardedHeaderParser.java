package dev.levee.core.client;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the client's address in the header that trusted proxies write. */
public final class ForwardedHeaderParser {
  /** How a header writes each hop. */
  public enum Syntax {
    /** An address, perhaps with a port. */
    PLAIN,
    /** Like {@code for=192.0.2.1;proto=https}. */
    RFC_7239,
    /** Always with a port, and with no brackets round IPv6: {@code 2001:db8::1:443}. */
    WITH_PORT;

    static Syntax of(String header) {
      return switch (header) {
        case "forwarded" -> RFC_7239;
        case "cloudfront-viewer-address" -> WITH_PORT;
        default -> PLAIN;
      };
    }
  }

  private ForwardedHeaderParser() {}

  /**
   * Reads from the right, because a client writes what it likes on the left. The first hop that is
   * not trusted is the client. A hop that is no address ends the search at the proxy that wrote it.
   */
  public static Address client(
      Address peer, List<String> lines, AddressSet trusted, Syntax syntax) {
    Address nearest = peer;
    for (int i = lines.size() - 1; i >= 0; i--) {
      String line = lines.get(i);
      int end = line.length();
      while (end > 0) {
        int start = line.lastIndexOf(',', end - 1) + 1;
        if (!isBlank(line, start, end)) {
          Address hop =
              switch (syntax) {
                case PLAIN -> Address.parseHop(line, start, end);
                case RFC_7239 -> forParameter(line.substring(start, end));
                case WITH_PORT -> beforePort(line, start, end);
              };
          if (hop == null) {
            return nearest;
          }
          if (!trusted.contains(hop)) {
            return hop;
          }
          nearest = hop;
        }
        end = start - 1;
      }
    }
    return nearest;
  }

  private static @Nullable Address beforePort(String line, int start, int end) {
    int colon = line.lastIndexOf(':', end - 1);
    Address address = colon > start ? Address.parseHop(line, start, colon) : null;
    return address != null ? address : Address.parseHop(line, start, end);
  }

  private static boolean isBlank(String line, int start, int end) {
    for (int i = start; i < end; i++) {
      if (line.charAt(i) > ' ') {
        return false;
      }
    }
    return true;
  }

  private static @Nullable Address forParameter(String element) {
    for (String written : element.split(";", -1)) {
      String pair = written.strip();
      if (pair.regionMatches(true, 0, "for=", 0, 4)) {
        return Address.parseHop(pair, 4, pair.length());
      }
    }
    return null;
  }
}
