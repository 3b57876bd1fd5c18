package dev.levee.core.net;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** An immutable set of ranges. */
public final class AddressSet {
  private static final Comparator<AddressRange> BY_START =
      Comparator.comparing(AddressRange::first);

  public static final AddressSet EMPTY = new AddressSet(List.of());

  /** Loopback, unspecified, link-local, RFC 1918, unique local and carrier-grade NAT. */
  public static final AddressSet INTERNAL =
      of(
          "127.0.0.0/8",
          "::1",
          "0.0.0.0",
          "::",
          "169.254.0.0/16",
          "fe80::/10",
          "10.0.0.0/8",
          "172.16.0.0/12",
          "192.168.0.0/16",
          "fc00::/7",
          "100.64.0.0/10");

  private final List<AddressRange> ranges;
  private final RangeSearch v4;
  private final RangeSearch v6;

  public AddressSet(Collection<AddressRange> members) {
    List<AddressRange> sorted = new ArrayList<>(members);
    sorted.sort(BY_START.thenComparingInt(AddressRange::bits));
    // CIDR ranges either nest or are disjoint, so dropping the nested ones leaves no overlap.
    List<AddressRange> disjoint = new ArrayList<>();
    for (AddressRange range : sorted) {
      if (disjoint.isEmpty() || !disjoint.get(disjoint.size() - 1).contains(range.first())) {
        disjoint.add(range);
      }
    }
    ranges = List.copyOf(disjoint);
    v4 = new RangeSearch(ranges, true);
    v6 = new RangeSearch(ranges, false);
  }

  /** For ranges that are known to be well formed. */
  public static AddressSet of(String... ranges) {
    return new AddressSet(
        Stream.of(ranges).map(text -> requireNonNull(AddressRange.parse(text), text)).toList());
  }

  public List<AddressRange> ranges() {
    return ranges;
  }

  public boolean contains(Address address) {
    return (address.isV4() ? v4 : v6).contains(address);
  }

  public boolean overlaps(AddressRange range) {
    int found = Collections.binarySearch(ranges, range, BY_START);
    int next = found >= 0 ? found : -found - 1;
    return contains(range.first())
        || (next < ranges.size() && range.contains(ranges.get(next).first()));
  }
}
