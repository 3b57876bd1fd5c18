package dev.levee.detector.scenario;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** Counts with a time and a value each, in one flat array: they are read and stored per event. */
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
    in.asLongBuffer().get(cells, 0, end);
    in.position(in.position() + end * Long.BYTES);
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
    long from = timeMillis - Math.floorMod(timeMillis, sliceMillis);
    for (int at = end - WIDTH; at >= 0; at -= WIDTH) {
      long time = cells[at + TIME];
      if (cells[at + VALUE] == value && time >= from && time < from + sliceMillis) {
        cells[at + TIME] = Math.min(time, timeMillis);
        cells[at + COUNT] += count;
        return;
      }
    }
    append(value, timeMillis, count);
  }

  /** Counts a value once, from its latest sighting. False if it is new and there is no room. */
  boolean see(long value, long timeMillis, int capacity) {
    for (int at = 0; at < end; at += WIDTH) {
      if (cells[at + VALUE] == value) {
        cells[at + TIME] = Math.max(cells[at + TIME], timeMillis);
        return true;
      }
    }
    if (size() >= capacity) {
      return false;
    }
    append(value, timeMillis, 1);
    return true;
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

  long total() {
    long total = 0;
    for (int at = 0; at < end; at += WIDTH) {
      total += cells[at + COUNT];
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

  void write(StateCodec out) {
    out.numbers(cells, end);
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
