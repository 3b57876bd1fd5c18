package dev.levee.core.geo;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds places in the files of {@code clients.geo}, which the process reads and keeps current. */
public final class GeoLookup {
  private static final int MAX_CACHED_ADDRESSES = 20_000;

  private record Loaded(List<GeoDatabase> databases, Cache<Address, Place> cache) {}

  private final Set<Place.Part> needed = EnumSet.noneOf(Place.Part.class);
  private List<Path> files = List.of();
  private volatile @Nullable Loaded loaded;

  public List<Path> files() {
    return files;
  }

  /** The parts that the config's conditions and subjects use. */
  public Set<Place.Part> needed() {
    return needed;
  }

  void files(List<Path> configured) {
    files = configured;
  }

  /** Replaces the databases. For each part of a place, the first database that has it is used. */
  public void update(List<? extends GeoDatabase> databases) {
    loaded =
        databases.isEmpty()
            ? null
            : new Loaded(
                List.copyOf(databases),
                Caffeine.newBuilder()
                    .maximumSize(MAX_CACHED_ADDRESSES)
                    .executor(Runnable::run)
                    .build());
  }

  /** An internal address has no place, whatever a database says. */
  public Place find(Address address) {
    Loaded current = loaded;
    if (current == null || AddressSet.INTERNAL.contains(address)) {
      return Place.UNKNOWN;
    }
    Place place = current.cache().getIfPresent(address);
    if (place == null) {
      place = Place.UNKNOWN;
      for (GeoDatabase database : current.databases()) {
        place = place.or(database.find(address));
      }
      current.cache().put(address, place);
    }
    return place;
  }

  /** The place of an address or of a range's first one. A key, a user or a tier has none. */
  public Place find(String target) {
    AddressRange range = loaded == null ? null : AddressRange.parse(target);
    return range == null ? Place.UNKNOWN : find(range.first());
  }
}
