package dev.levee.detector.scenario;

import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one scenario has counted of one group, over a window that slides by the events' own time.
 */
final class Tally {
  private static final int SLICES = 60;
  private static final int EXAMPLES = 3;

  /** Marks with a value, beyond the threshold's worth. Past that, values are not told apart. */
  private static final int SPARE_MARKS = 500;

  private static final int MAX_DISTINCT_OFFSETS = 200;

  /** What speaks for a client is remembered for longer than a short window. */
  private static final long CLIENT_OFFSET_MILLIS = Units.HOUR;

  private final Scenario scenario;
  private final Marks counted;
  private final Marks offsets;
  private final List<String> examples;
  private long newestMillis;
  private @Nullable Usual usual;

  private Tally(Scenario scenario, @Nullable ByteBuffer in) {
    this.scenario = scenario;
    newestMillis = in == null ? 0 : in.getLong();
    counted = in == null ? new Marks() : new Marks(in);
    offsets = in == null ? new Marks() : new Marks(in);
    examples = in == null ? new ArrayList<>() : Packed.readTexts(in);
    usual = in != null && in.hasRemaining() ? new Usual(in) : null;
  }

  /** Counts a sighting, and returns the finding if that makes the scenario fire. */
  static Signal.@Nullable Finding count(State state, Scenario scenario, Signal.Sighting sighting) {
    String key = key(scenario, sighting.group());
    Tally tally = new Tally(scenario, Packed.open(state.get(key)));
    Signal.Finding finding = tally.add(sighting);
    state.put(key, tally.pack());
    return finding;
  }

  /** Takes back what was counted for one value. */
  static void forgive(State state, Scenario scenario, String group, long value) {
    String key = key(scenario, group);
    ByteBuffer stored = Packed.open(state.get(key));
    if (stored != null) {
      Tally tally = new Tally(scenario, stored);
      tally.counted.dropValue(value);
      state.put(key, tally.pack());
    }
  }

  /**
   * Each client is signalled once a window, so the judge counts them without keeping their names.
   */
  static boolean countsClientsOnce(Scenario scenario) {
    return scenario.distinct() == Scenario.Field.CLIENT && scenario.events() != Scenario.Kind.BLOCK;
  }

  /** A new threshold or window keeps the counts. Counting something else starts afresh. */
  private static String key(Scenario scenario, String group) {
    Scenario.Field distinct = scenario.distinct();
    return scenario.name()
        + ' '
        + scenario.events()
        + (distinct == null ? "" : distinct.name())
        + ' '
        + group;
  }

  private Signal.@Nullable Finding add(Signal.Sighting sighting) {
    newestMillis = Math.max(newestMillis, sighting.timeMillis());
    if (scenario.timesUsual() > 0) {
      usual = usual == null ? new Usual(newestMillis) : usual;
      usual.add(newestMillis, sighting.count(), sighting.offset(), scenario.windowMillis());
    }
    long fromMillis = newestMillis - scenario.windowMillis();
    counted.dropUpTo(fromMillis);
    offsets.dropUpTo(newestMillis - offsetMillis());
    if (counted.size() == 0) {
      examples.clear();
    }
    if (sighting.timeMillis() <= fromMillis) {
      return null;
    }
    if (sighting.offset()) {
      offset(sighting);
      return null;
    }
    mark(sighting);
    return check(sighting);
  }

  private void offset(Signal.Sighting sighting) {
    if (sighting.value() != Marks.NO_VALUE) {
      counted.dropValue(sighting.value());
      if (offsets.see(sighting.value(), sighting.timeMillis(), MAX_DISTINCT_OFFSETS)) {
        return;
      }
    }
    offsets.add(Marks.NO_VALUE, sighting.timeMillis(), sighting.count(), offsetMillis() / SLICES);
  }

  private void mark(Signal.Sighting sighting) {
    if (scenario.distinct() != null && !countsClientsOnce(scenario)) {
      counted.see(sighting.value(), sighting.timeMillis(), scenario.threshold() + SPARE_MARKS);
    } else {
      long value = counted.size() < SPARE_MARKS ? sighting.value() : Marks.NO_VALUE;
      counted.add(value, sighting.timeMillis(), sighting.count(), scenario.windowMillis() / SLICES);
    }
  }

  private Signal.@Nullable Finding check(Signal.Sighting sighting) {
    long count = counted.total();
    long needed = scenario.threshold() + offsets.total();
    double expected = 0;
    if (usual != null && scenario.timesUsual() > 0) {
      expected = usual.expected(offsets.total());
      needed = Math.max(scenario.threshold(), (long) Math.ceil(expected * scenario.timesUsual()));
    }
    // Most tallies never come near their threshold, and so hold no text.
    if (count > needed - EXAMPLES
        && !sighting.example().isEmpty()
        && !examples.contains(sighting.example())) {
      examples.add(sighting.example());
      if (examples.size() > EXAMPLES) {
        examples.remove(0);
      }
    }
    if (count < needed) {
      return null;
    }
    Signal.Finding finding =
        new Signal.Finding(
            scenario.name(),
            sighting.group(),
            sighting.tier(),
            counted.earliestMillis(),
            newestMillis,
            count,
            Math.round(expected),
            List.copyOf(examples));
    // The next attack needs evidence of its own. But only the judge knows whether a scenario with
    // 'during' may fire yet, so that one keeps its evidence.
    if (scenario.during().isEmpty()) {
      counted.clear();
      examples.clear();
    }
    if (usual != null) {
      usual.alarm(newestMillis + scenario.forMillis());
    }
    return finding;
  }

  private long offsetMillis() {
    return scenario.by() == Scenario.Group.CLIENT
        ? Math.max(scenario.windowMillis(), CLIENT_OFFSET_MILLIS)
        : scenario.windowMillis();
  }

  private byte[] pack() {
    long keepMillis = offsets.size() > 0 ? offsetMillis() : scenario.windowMillis();
    Packed out =
        new Packed(newestMillis + keepMillis + (usual == null ? 0 : Units.DAY))
            .number(newestMillis);
    counted.write(out);
    offsets.write(out);
    out.texts(examples);
    if (usual != null) {
      usual.write(out);
    }
    return out.bytes();
  }
}
