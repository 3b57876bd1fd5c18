package dev.levee.detector.scenario;

import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Why a scenario fired, as data and in plain words. */
public final class Evidence {
  /** The key that marks a block which the cap on blocks a minute held back. */
  public static final String CAPPED = "capped";

  private static final int MAX_EXAMPLE = 80;

  private final Map<String, Object> data = new LinkedHashMap<>();
  private final StringBuilder words = new StringBuilder();

  Evidence(Scenario scenario, Signal.ThresholdReached reached) {
    Scenario.Field distinct = scenario.distinct();
    String counted = distinct == null ? scenario.events().plural() : distinct.plural();
    String window = Units.duration(scenario.windowMillis());
    data.put(counted.replace(' ', '_'), reached.count());
    data.put("window", window);
    String plain = distinct == null ? counted : counted + " with " + scenario.events().plural();
    words
        .append(reached.count())
        .append(' ')
        .append(
            Objects.requireNonNullElse(scenario.describedAs(), plain)
                .replace("(s)", reached.count() == 1 ? "" : "s"));
    words.append(" within ").append(window);
    if (!reached.tier().isEmpty()) {
      data.put("tier", reached.tier());
    }
    if (scenario.by() == Scenario.Group.ACCOUNT) {
      data.put("account", reached.group());
    }
    if (scenario.timesUsual() > 0) {
      data.put("usual", reached.usual());
      words.append(", where about ").append(reached.usual()).append(" would be usual");
    }
    if (!reached.examples().isEmpty()) {
      List<String> examples = reached.examples().stream().map(Evidence::printable).toList();
      data.put("examples", examples);
      words.append(" (").append(String.join(", ", examples)).append(')');
    }
  }

  /** Clients choose their paths, and the words end up in terminals and logs. */
  public static String printable(String text) {
    StringBuilder safe = new StringBuilder();
    text.codePoints()
        .limit(MAX_EXAMPLE)
        .forEach(
            c -> {
              int type = Character.getType(c);
              boolean hidden =
                  type == Character.CONTROL
                      || type == Character.FORMAT
                      || type == Character.SURROGATE
                      || type == Character.LINE_SEPARATOR
                      || type == Character.PARAGRAPH_SEPARATOR;
              safe.appendCodePoint(hidden ? '?' : c);
            });
    return safe.length() < text.length() ? safe + "..." : safe.toString();
  }

  void during(String scenario) {
    data.put("during", scenario);
    words.append(", during ").append(scenario);
  }

  void earlierBlocks(long blocks) {
    if (blocks > 0) {
      data.put("earlier_blocks", blocks);
      words.append("; blocked ").append(blocks == 1 ? "once" : blocks + " times").append(" before");
    }
  }

  void capped() {
    data.put(CAPPED, true);
    words.append("; not blocked, as max_blocks_per_minute was reached");
  }

  Map<String, Object> data() {
    return data;
  }

  String words() {
    return words.toString();
  }
}
