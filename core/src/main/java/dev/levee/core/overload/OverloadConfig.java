package dev.levee.core.overload;

import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import org.jspecify.annotations.Nullable;

/**
 * The {@code overload} section. docs/overload.md explains each key.
 *
 * @param shadow whether to count what would be shed, and hold nothing back
 * @param maxWaitMillis how long a request waits for an overloaded server
 * @param warmUpMillis how long after a server's first answer nothing is shed
 */
public record OverloadConfig(
    boolean shadow, long maxWaitMillis, long warmUpMillis, int minConcurrency) {

  private enum Setting {
    ENFORCE,
    SHADOW
  }

  /** Null for {@code overload: false}. */
  public static @Nullable OverloadConfig read(Node node) {
    if (node.isText() && node.text().matches("(?i)shadow|enforce")) {
      throw node.mistake("a mode goes in a map; write { mode: " + node.text() + " }");
    }
    if (!node.isMap() && !node.flag()) {
      return null;
    }
    Section section =
        (node.isMap() ? node : node.nothing())
            .section("mode", "max_wait", "warm_up", "min_concurrency");
    return new OverloadConfig(
        section.get("mode", mode -> mode.choice(Setting.class), Setting.ENFORCE) == Setting.SHADOW,
        section.get("max_wait", OverloadConfig::maxWait, 200L),
        section.get("warm_up", value -> value.parse(Units::millis), 5 * Units.SECOND),
        section.get("min_concurrency", value -> value.integer(1, 100_000), 2));
  }

  private static long maxWait(Node node) {
    long millis = node.millis();
    if (millis > OverloadDetector.LONGEST_WAIT_MILLIS) {
      throw node.mistake("'" + node.text() + "' is out of range; give a duration of up to 10s");
    }
    return millis;
  }
}
