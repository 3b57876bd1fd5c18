package dev.levee.core.decision;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Blocks on addresses and ranges: one hash table for each prefix length in use, so a look-up costs
 * the same however many blocks there are. Any thread may read while one writes.
 */
final class RangeIndex {
  private record Level(boolean v4, int bits, DecisionsByTarget<Address> blocks) {}

  private volatile List<Level> levels = List.of();

  @Nullable Decision latest(Address address, long nowMillis, Predicate<Decision> applies) {
    Decision best = null;
    List<Level> all = levels;
    for (int i = 0; i < all.size(); i++) {
      Level level = all.get(i);
      if (level.v4() == address.isV4()) {
        best = level.blocks().latest(address.mask(level.bits()), nowMillis, applies, best);
      }
    }
    return best;
  }

  List<Decision> on(AddressRange range) {
    Level level = level(range);
    return level == null ? List.of() : level.blocks().on(range.first());
  }

  void set(AddressRange range, List<Decision> all) {
    Level known = level(range);
    Level level =
        known != null
            ? known
            : new Level(range.first().isV4(), range.bits(), new DecisionsByTarget<>());
    level.blocks().set(range.first(), all);
    if (known == null || all.isEmpty()) {
      levels =
          Stream.concat(levels.stream(), Stream.of(level))
              .distinct()
              .filter(each -> !each.blocks().isEmpty())
              .toList();
    }
  }

  private @Nullable Level level(AddressRange range) {
    for (Level level : levels) {
      if (level.bits() == range.bits() && level.v4() == range.first().isV4()) {
        return level;
      }
    }
    return null;
  }
}
