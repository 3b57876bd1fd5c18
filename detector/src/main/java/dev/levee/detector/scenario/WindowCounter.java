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
final class WindowCounter {
  private static final int SLICES = 60;
  private static final int EXAMPLES = 3;

  /** Marks with a value, beyond the threshold's worth. Past that, values are not told apart. */
  private static final int SPARE_MARKS = 500;

  private static final int MAX_DISTINCT_OFFSETS = 200;

  /** What speaks for a client is remembered for longer than a short window. */
  private static final long CLIENT_OFFSET_MILLIS = Units.HOUR;

  private final Scenario scenario;
  private final TimedCounts counted;
  private final TimedCounts offsets;
  private final List<String> examples;
  private long newestMillis;
  private @Nullable Baseline baseline;

  private WindowCounter(Scenario scenario, @Nullable ByteBuffer in) {
    this.scenario = scenario;
    newestMillis = in == null ? 0 : in.getLong();
    counted = in == null ? new TimedCounts() : new TimedCounts(in);
    offsets = in == null ? new TimedCounts() : new TimedCounts(in);
    examples = in == null ? new ArrayList<>() : StateCodec.readTexts(in);
    baseline = in != null && in.hasRemaining() ? new Baseline(in) : null;
  }

  /** Counts an observation, and returns what to signal if that makes the scenario fire. */
  static Signal.@Nullable ThresholdReached count(
      StateStore state, Scenario scenario, Signal.Observation observation, Weight weight) {
    // Holders of a pass are counted apart. A scanner at their address must not leave them one
    // mistake short of a block that they cannot pass.
    String key = key(scenario, observation.group()) + (weight.passHolder() ? " pass" : "");
    WindowCounter counter = new WindowCounter(scenario, StateCodec.open(state.get(key)));
    Signal.ThresholdReached reached = counter.add(observation, weight);
    state.put(key, counter.pack());
    return reached;
  }

  /** Takes back what was counted for one value. */
  static void forgive(StateStore state, Scenario scenario, String group, long value) {
    String key = key(scenario, group);
    ByteBuffer stored = StateCodec.open(state.get(key));
    if (stored != null) {
      WindowCounter counter = new WindowCounter(scenario, stored);
      counter.counted.dropValue(value);
      state.put(key, counter.pack());
    }
  }

  /**
   * Each client is signalled once a window, so the service stage counts them without keeping their
   * names.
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

  private Signal.@Nullable ThresholdReached add(Signal.Observation observation, Weight weight) {
    newestMillis = Math.max(newestMillis, observation.timeMillis());
    if (scenario.timesUsual() > 0) {
      baseline = baseline == null ? new Baseline(newestMillis) : baseline;
      baseline.add(
          newestMillis, observation.count(), observation.offset(), scenario.windowMillis());
    }
    long fromMillis = newestMillis - scenario.windowMillis();
    counted.dropUpTo(fromMillis);
    offsets.dropUpTo(newestMillis - offsetMillis());
    if (counted.size() == 0) {
      examples.clear();
    }
    if (observation.timeMillis() <= fromMillis) {
      return null;
    }
    if (observation.offset()) {
      offset(observation);
      return null;
    }
    mark(observation, weight);
    return check(observation, weight);
  }

  private void offset(Signal.Observation observation) {
    if (observation.value() != TimedCounts.NO_VALUE) {
      counted.dropValue(observation.value());
      if (offsets.see(
          observation.value(),
          observation.timeMillis(),
          Scenario.FULL_WEIGHT,
          MAX_DISTINCT_OFFSETS)) {
        return;
      }
    }
    offsets.add(
        TimedCounts.NO_VALUE,
        observation.timeMillis(),
        observation.count(),
        offsetMillis() / SLICES);
  }

  private void mark(Signal.Observation observation, Weight weight) {
    long value = observation.value();
    if (scenario.distinct() != null && value != TimedCounts.NO_VALUE) {
      counted.see(
          value,
          observation.timeMillis(),
          weight.thousandths(),
          scenario.threshold() + SPARE_MARKS);
    } else if (!weight.once() || !counted.has(value)) {
      counted.add(
          counted.size() < SPARE_MARKS ? value : TimedCounts.NO_VALUE,
          observation.timeMillis(),
          weight.once() ? 1 : observation.count(),
          weight.thousandths(),
          scenario.windowMillis() / SLICES);
    }
  }

  private Signal.@Nullable ThresholdReached check(Signal.Observation observation, Weight weight) {
    long events = counted.total();
    long count = counted.totalWeight() / Scenario.FULL_WEIGHT;
    long needed = scenario.threshold() + offsets.total();
    double expected = 0;
    if (baseline != null && scenario.timesUsual() > 0) {
      expected = baseline.expected(offsets.total());
      needed = Math.max(scenario.threshold(), (long) Math.ceil(expected * scenario.timesUsual()));
    }
    // Most counters never come near their threshold, and so hold no text.
    if (count > needed - EXAMPLES
        && !observation.example().isEmpty()
        && !examples.contains(observation.example())) {
      examples.add(observation.example());
      if (examples.size() > EXAMPLES) {
        examples.remove(0);
      }
    }
    if (count < needed) {
      return null;
    }
    Signal.ThresholdReached reached =
        new Signal.ThresholdReached(
            scenario.name(),
            observation.group(),
            observation.tier(),
            counted.earliestMillis(),
            newestMillis,
            events,
            Math.round(expected),
            List.copyOf(examples),
            2 * count < events,
            weight.passHolder());
    // The next attack needs evidence of its own. But only the service stage knows whether a
    // scenario with 'during' may fire yet, so that one keeps its evidence.
    if (scenario.during().isEmpty()) {
      counted.clear();
      examples.clear();
    }
    if (baseline != null) {
      baseline.alarm(newestMillis + scenario.forMillis());
    }
    return reached;
  }

  private long offsetMillis() {
    return scenario.by() == Scenario.Group.CLIENT
        ? Math.max(scenario.windowMillis(), CLIENT_OFFSET_MILLIS)
        : scenario.windowMillis();
  }

  private byte[] pack() {
    long keepMillis = offsets.size() > 0 ? offsetMillis() : scenario.windowMillis();
    long expiresMillis = newestMillis + keepMillis + (baseline == null ? 0 : Units.DAY);
    // Exact unless there are examples or a baseline, so most events need no second copy.
    int bytes = Long.BYTES + counted.bytes() + offsets.bytes() + Integer.BYTES;
    StateCodec out = new StateCodec(expiresMillis, bytes).number(newestMillis);
    counted.write(out);
    offsets.write(out);
    out.texts(examples);
    if (baseline != null) {
      baseline.write(out);
    }
    return out.bytes();
  }
}
