package dev.levee.core.usage;

import dev.levee.core.client.ClientsConfig;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The clients and subnets inside a range, each of which has usage of its own. */
public final class RangeMembers {
  private static final int MAX_BITS = 10;

  /** A range with more clients than this is not gone through one by one. */
  public static final int MAX_CLIENTS = 1 << MAX_BITS;

  private RangeMembers() {}

  /** Whether the range holds more than one client. An IPv6 client is a whole network. */
  public static boolean several(AddressRange range, ClientsConfig clients) {
    return range.bits() < clientBits(range, clients);
  }

  /** Whether the range has at most {@link #MAX_CLIENTS}. */
  public static boolean listable(AddressRange range, ClientsConfig clients) {
    return clientBits(range, clients) - range.bits() <= MAX_BITS;
  }

  /** The subnets and then the clients of a listable range, as an operator would name them. */
  public static List<String> of(AddressRange range, ClientsConfig clients) {
    int clientBits = clientBits(range, clients);
    int subnetBits =
        AddressRange.around(range.first(), clients.subnetV4(), clients.subnetV6()).bits();
    return Stream.of(subnetBits, clientBits)
        .distinct()
        .filter(bits -> bits > range.bits() && bits <= clientBits)
        .flatMap(bits -> split(range, bits).stream())
        .map(AddressRange::toString)
        .toList();
  }

  private static int clientBits(AddressRange range, ClientsConfig clients) {
    return AddressRange.around(range.first(), 32, clients.ipv6Prefix()).bits();
  }

  private static List<AddressRange> split(AddressRange range, int bits) {
    if (range.bits() == bits) {
      return List.of(range);
    }
    List<AddressRange> parts = new ArrayList<>();
    for (Address end : List.of(range.first(), range.last())) {
      parts.addAll(split(new AddressRange(end, range.bits() + 1), bits));
    }
    return parts;
  }
}
