package dev.levee.core.verdict;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Remembers what was done lately, in fixed memory and with no lock. It may forget, so it only saves
 * work that is harmless to repeat.
 */
final class RecentlySeenFilter {
  private static final int SLOT_BITS = 14;

  private final AtomicLongArray seen = new AtomicLongArray(1 << SLOT_BITS);

  /** Whether this combination is new. It is not from then on. */
  boolean add(String first, String second, long number) {
    long hash = mix(mix(number * 0x9E3779B97F4A7C15L, first), second);
    int slot = (int) (hash >>> (Long.SIZE - SLOT_BITS));
    return seen.get(slot) != hash && seen.getAndSet(slot, hash) != hash;
  }

  private static long mix(long seed, String text) {
    long hash = seed + text.length();
    for (int i = 0; i < text.length(); i++) {
      hash = (Long.rotateLeft(hash, 23) ^ text.charAt(i)) * 0x9E3779B97F4A7C15L;
    }
    return hash;
  }
}
