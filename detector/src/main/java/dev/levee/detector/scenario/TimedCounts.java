package dev.levee.detector.scenario;

import dev.levee.core.scenario.Scenario;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Marks, each a count with a time and a value, in one flat array: they are read and stored per
 * event.
 *
 * <p>A count of whole events is stored as it is. One that has light events in it is stored negated,
 * with the number of events in its upper half and their weight in its lower half. A release that
 * knows no weights then reads too low a total, and never too high a one.
 */
final class TimedCounts {
  /** The value of marks that stand for no path, account or address in particular. */
  static final long NO_VALUE = 0;

  private static final int VALUE = 0;
  private static final int TIME = 1;
  private static final int COUNT = 2;
  private static final int WIDTH = 3;

  private long[] cells;
  private int end;

  TimedCounts() {
    cells = new long[WIDTH];
  }

  TimedCounts(ByteBuffer in) {
    end = StateCodec.readSize(in);
    cells = new long[end + WIDTH];
    for (int at = 0; at < end; at++) {
      cells[at] = in.getLong();
    }
  }

  /** 64-bit FNV-1a. A collision only makes two values count as one. */
  static long hash(@Nullable String text) {
    if (text == null) {
      return NO_VALUE;
    }
    long hash = 0xcbf29ce484222325L;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
    }
    return hash == NO_VALUE ? 1 : hash;
  }

  /**
   * Adds to the mark of this value and slice of time. A mark keeps its earliest time, so that it
   * leaves the window early rather than late, and the total is never too high.
   */
  void add(long value, long timeMillis, long count, long sliceMillis) {
    add(value, timeMillis, count, Scenario.FULL_WEIGHT, sliceMillis);
  }

  /** The same for events of this weight each. */
  void add(long value, long timeMillis, long count, int weight, long sliceMillis) {
    long from = timeMillis - Math.floorMod(timeMillis, sliceMillis);
    for (int at = end - WIDTH; at >= 0; at -= WIDTH) {
      long time = cells[at + TIME];
      if (cells[at + VALUE] == value && time >= from && time < from + sliceMillis) {
        cells[at + TIME] = Math.min(time, timeMillis);
        cells[at + COUNT] = pack(events(at) + count, weight(at) + count * weight);
        return;
      }
    }
    append(value, timeMillis, pack(count, count * weight));
  }

  /**
   * Counts a value once, from when it was last seen and at its greatest weight. False if it is new
   * and there is no room.
   */
  boolean see(long value, long timeMillis, int weight, int capacity) {
    int at = find(value);
    if (at >= 0) {
      cells[at + TIME] = Math.max(cells[at + TIME], timeMillis);
      cells[at + COUNT] = pack(1, Math.max(weight(at), weight));
    } else if (size() < capacity) {
      append(value, timeMillis, pack(1, weight));
    } else {
      return false;
    }
    return true;
  }

  boolean has(long value) {
    return find(value) >= 0;
  }

  void dropUpTo(long timeMillis) {
    drop(at -> cells[at + TIME] <= timeMillis);
  }

  void dropValue(long value) {
    drop(at -> cells[at + VALUE] == value);
  }

  void clear() {
    end = 0;
  }

  int size() {
    return end / WIDTH;
  }

  /** How many events there are, whatever they weigh. */
  long total() {
    long total = 0;
    for (int at = 0; at < end; at += WIDTH) {
      total += events(at);
    }
    return total;
  }

  /** What the events weigh together, in thousandths. */
  long totalWeight() {
    long total = 0;
    for (int at = 0; at < end; at += WIDTH) {
      total += weight(at);
    }
    return total;
  }

  long earliestMillis() {
    long earliest = Long.MAX_VALUE;
    for (int at = 0; at < end; at += WIDTH) {
      earliest = Math.min(earliest, cells[at + TIME]);
    }
    return earliest;
  }

  /** The length of what {@link #write} writes. */
  int bytes() {
    return Integer.BYTES + end * Long.BYTES;
  }

  void write(StateCodec out) {
    out.numbers(cells, end);
  }

  private int find(long value) {
    for (int at = 0; at < end; at += WIDTH) {
      if (cells[at + VALUE] == value) {
        return at;
      }
    }
    return -1;
  }

  private long events(int at) {
    long count = cells[at + COUNT];
    return count >= 0 ? count : -count >>> Integer.SIZE;
  }

  private long weight(int at) {
    long count = cells[at + COUNT];
    return count >= 0 ? count * Scenario.FULL_WEIGHT : -count & Integer.MAX_VALUE;
  }

  private static long pack(long events, long weight) {
    if (weight == events * Scenario.FULL_WEIGHT
        || weight > Integer.MAX_VALUE
        || events > Integer.MAX_VALUE) {
      return weight / Scenario.FULL_WEIGHT;
    }
    return -(events << Integer.SIZE | weight);
  }

  private void append(long value, long timeMillis, long count) {
    if (end == cells.length) {
      cells = Arrays.copyOf(cells, 2 * end);
    }
    cells[end + VALUE] = value;
    cells[end + TIME] = timeMillis;
    cells[end + COUNT] = count;
    end += WIDTH;
  }

  private void drop(IntPredicate unwanted) {
    int kept = 0;
    for (int at = 0; at < end; at += WIDTH) {
      if (!unwanted.test(at)) {
        if (kept != at) {
          System.arraycopy(cells, at, cells, kept, WIDTH);
        }
        kept += WIDTH;
      }
    }
    end = kept;
  }
}
