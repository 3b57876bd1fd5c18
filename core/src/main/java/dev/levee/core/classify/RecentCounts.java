package dev.levee.core.classify;

import dev.levee.core.units.Units;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Small counts that fade, in fixed memory and with no lock. A key may lose its slot to another, and
 * a race may lose an update, so a count can be too low but is never too high.
 */
public final class RecentCounts {
  public static final int MAX = (1 << 10) - 1;

  private static final long MIX = 0x9E3779B97F4A7C15L;
  private static final int MINUTE_SHIFT = 10;
  private static final long MINUTE_MASK = (1 << 22) - 1;

  /** Each holds 32 bits of its key, 22 of the minute of its last change, and 10 of its count. */
  private final AtomicLongArray slots;

  private final int shift;
  private final long lifeMinutes;

  /** A count is forgotten once it has not been touched for its life, or up to a minute later. */
  public RecentCounts(int slotBits, long lifeMillis) {
    slots = new AtomicLongArray(1 << slotBits);
    shift = Long.SIZE - slotBits;
    lifeMinutes = lifeMillis / Units.MINUTE;
  }

  /** A key for some text. Pass one key as the seed of the next to combine texts. */
  public static long key(long seed, String text) {
    return key(seed, text, text.length());
  }

  static long key(long seed, String text, int length) {
    long hash = (seed + length) * MIX;
    for (int i = 0; i < length; i++) {
      hash = (Long.rotateLeft(hash, 23) ^ text.charAt(i)) * MIX;
    }
    return hash;
  }

  public int get(long key, long nowMillis) {
    long entry = slots.getOpaque(slot(key));
    long age = (nowMillis / Units.MINUTE - (entry >>> MINUTE_SHIFT)) & MINUTE_MASK;
    // A request that began in the minute before the last change makes the age -1.
    boolean fresh = age <= lifeMinutes || age == MINUTE_MASK;
    return fresh && (int) (entry >>> Integer.SIZE) == Long.hashCode(key) ? (int) entry & MAX : 0;
  }

  public boolean has(long key, long nowMillis) {
    return get(key, nowMillis) > 0;
  }

  public void set(long key, int count, long nowMillis) {
    long entry =
        (long) Long.hashCode(key) << Integer.SIZE
            | ((nowMillis / Units.MINUTE) & MINUTE_MASK) << MINUTE_SHIFT
            | Math.max(0, Math.min(count, MAX));
    // Reading first keeps a busy key's cache line shared between threads.
    if (slots.getOpaque(slot(key)) != entry) {
      slots.setOpaque(slot(key), entry);
    }
  }

  /** Returns the new count, before it is capped. */
  public int add(long key, int count, long nowMillis) {
    int sum = get(key, nowMillis) + count;
    set(key, sum, nowMillis);
    return sum;
  }

  /** Remembers the key, and says whether it is new. */
  public boolean mark(long key, long nowMillis) {
    boolean isNew = !has(key, nowMillis);
    set(key, 1, nowMillis);
    return isNew;
  }

  private int slot(long key) {
    return (int) ((key * MIX) >>> shift);
  }
}
