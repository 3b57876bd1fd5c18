package dev.levee.core.net;

import java.util.List;

/**
 * Finds an address among the ranges of one family in about the same time, however many there are.
 *
 * <p>The span from the first range to the last is cut into equal slices, a few for each range. An
 * address's slice is found by a shift, and only the ranges that start in that slice are searched.
 */
final class RangeSearch {
  private static final int MAX_SLICE_BITS = 20;
  private static final AddressRange ALL_V4 = new AddressRange(Address.v4(0), Address.V4_OFFSET);

  private final boolean v4;

  /** Four numbers a range: both halves of its first address, then of its last. */
  private final long[] bounds;

  /** For each slice, how many ranges start before it. */
  private final int[] before;

  private final long lowest;
  private final int shift;

  /**
   * @param all sorted and disjoint, of both families
   */
  RangeSearch(List<AddressRange> all, boolean v4) {
    this.v4 = v4;
    // A wide IPv6 range, such as ::/0, holds all of IPv4 in its mapped form.
    List<AddressRange> ranges =
        v4 && all.stream().anyMatch(r -> r.bits() <= ALL_V4.bits() && r.contains(ALL_V4.first()))
            ? List.of(ALL_V4)
            : all.stream().filter(range -> range.first().isV4() == v4).toList();
    int count = ranges.size();
    lowest = count == 0 ? 0 : key(ranges.get(0).first());
    long span = count == 0 ? 0 : key(ranges.get(count - 1).first()) - lowest;
    int sliceBits =
        Math.min(MAX_SLICE_BITS, Integer.SIZE + 1 - Integer.numberOfLeadingZeros(count));
    shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(span) - sliceBits);
    before = new int[(int) (span >>> shift) + 2];
    bounds = new long[4 * count];
    for (int i = 0; i < count; i++) {
      Address first = ranges.get(i).first();
      Address last = ranges.get(i).last();
      bounds[4 * i] = first.high();
      bounds[4 * i + 1] = first.low();
      bounds[4 * i + 2] = last.high();
      bounds[4 * i + 3] = last.low();
      before[slice(first) + 1]++;
    }
    for (int slice = 1; slice < before.length; slice++) {
      before[slice] += before[slice - 1];
    }
  }

  boolean contains(Address address) {
    if (Long.compareUnsigned(key(address), lowest) < 0) {
      return false;
    }
    int slice = slice(address);
    int from = before[slice];
    int to = before[slice + 1];
    while (from < to) {
      int middle = (from + to) >>> 1;
      if (compare(4 * middle, address) <= 0) {
        from = middle + 1;
      } else {
        to = middle;
      }
    }
    // The last range that starts at or before the address may lie in an earlier slice.
    return from > 0 && compare(4 * (from - 1) + 2, address) >= 0;
  }

  private long key(Address address) {
    return v4 ? address.low() : address.high();
  }

  /** Addresses beyond the start of the last range belong to the last slice. */
  private int slice(Address address) {
    long slice = (key(address) - lowest) >>> shift;
    int last = before.length - 2;
    return Long.compareUnsigned(slice, last) > 0 ? last : (int) slice;
  }

  private int compare(int bound, Address address) {
    int order = Long.compareUnsigned(bounds[bound], address.high());
    return order != 0 ? order : Long.compareUnsigned(bounds[bound + 1], address.low());
  }
}
