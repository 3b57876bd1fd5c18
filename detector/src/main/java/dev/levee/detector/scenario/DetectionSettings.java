package dev.levee.detector.scenario;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.geo.GeoLookup;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
import dev.levee.core.scenario.Scenario;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * All that the stages need of a config. They keep none of it, so a reload applies to the next
 * event.
 *
 * @param trusted whether a range holds a trusted proxy or an exempt address
 */
public record DetectionSettings(
    String service, DetectorConfig detector, Predicate<AddressRange> trusted, GeoLookup places) {
  /** Settings that give attacks no place. */
  public DetectionSettings(
      String service, DetectorConfig detector, Predicate<AddressRange> trusted) {
    this(service, detector, trusted, new GeoLookup());
  }

  public DetectionSettings forService(String other) {
    return new DetectionSettings(other, detector, trusted, places);
  }

  /** Null if there is none of this name, as after a reload that removed it. */
  @Nullable Scenario scenario(String name) {
    for (Scenario scenario : detector.scenarios()) {
      if (scenario.name().equals(name)) {
        return scenario;
      }
    }
    return null;
  }

  /** Whether a block on this target would cover an address that is never blocked automatically. */
  boolean neverBlocks(String target) {
    AddressRange range = AddressRange.parse(target);
    return range != null
        && (AddressSet.INTERNAL.overlaps(range)
            || detector.neverBlock().current().overlaps(range)
            || trusted.test(range));
  }

  boolean enforces(Scenario scenario) {
    return detector.mode() == DetectorConfig.Mode.ENFORCE
        && scenario.mode() == Scenario.Mode.ENFORCE;
  }
}
