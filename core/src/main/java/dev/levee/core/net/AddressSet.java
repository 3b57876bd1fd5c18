package dev.levee.core.net;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An immutable set of ranges, searched by halves. */
public final class AddressSet {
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

  public AddressSet(Collection<AddressRange> members) {
    List<AddressRange> sorted = new ArrayList<>(members);
    sorted.sort(Comparator.comparing(AddressRange::first).thenComparingInt(AddressRange::bits));
    // CIDR ranges either nest or are disjoint, so dropping the nested ones leaves no overlap.
    List<AddressRange> disjoint = new ArrayList<>();
    for (AddressRange range : sorted) {
      if (disjoint.isEmpty() || !disjoint.get(disjoint.size() - 1).contains(range.first())) {
        disjoint.add(range);
      }
    }
    ranges = List.copyOf(disjoint);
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
    AddressRange before = startingAtOrBefore(address);
    return before != null && before.contains(address);
  }

  public boolean overlaps(AddressRange range) {
    AddressRange before = startingAtOrBefore(range.last());
    return before != null && before.last().compareTo(range.first()) >= 0;
  }

  private @Nullable AddressRange startingAtOrBefore(Address address) {
    int from = 0;
    int to = ranges.size();
    while (from < to) {
      int middle = (from + to) >>> 1;
      if (ranges.get(middle).first().compareTo(address) <= 0) {
        from = middle + 1;
      } else {
        to = middle;
      }
    }
    return from == 0 ? null : ranges.get(from - 1);
  }
}
