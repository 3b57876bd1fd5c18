package dev.levee.core.limit;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A capped hash table of counters, used under its lock. A general cache will not do: it evicts by
 * recency or frequency, which a flood wins, and would double the bytes for each subject.
 */
final class Shard {
  private static final int SWEPT_BUCKETS = 2;
  private static final int CANDIDATES = 16;

  final ReentrantLock lock = new ReentrantLock();

  private final long capacity;
  private @Nullable UsageCounter[] buckets = new UsageCounter[16];
  private int size;
  private int hand;
  private long evictions;

  Shard(long capacity) {
    this.capacity = capacity;
  }

  @Nullable UsageCounter find(Charge charge, int hash) {
    for (UsageCounter usage = buckets[hash & (buckets.length - 1)];
        usage != null;
        usage = usage.next) {
      if (usage.hash == hash
          && usage.subject.equals(charge.subject())
          && usage.counter.id().equals(charge.counter().id())) {
        return usage;
      }
    }
    return null;
  }

  /** Each new counter pays for a little sweeping, so no thread or timer is needed. */
  void add(UsageCounter usage, long nowMillis) {
    for (int i = 0; i < SWEPT_BUCKETS; i++) {
      sweepNext(nowMillis);
    }
    if (size >= capacity) {
      makeRoom(nowMillis);
    } else if (size == buckets.length) {
      grow();
    }
    link(usage);
    usage.stored = true;
    size++;
  }

  void remove(UsageCounter usage) {
    int index = usage.hash & (buckets.length - 1);
    UsageCounter before = buckets[index];
    if (before == usage) {
      buckets[index] = usage.next;
    } else {
      while (requireNonNull(before).next != usage) {
        before = before.next;
      }
      before.next = usage.next;
    }
    size--;
  }

  int size() {
    return size;
  }

  long evictions() {
    return evictions;
  }

  /** Drops the spent counters of the next bucket, and returns the first that is left. */
  private @Nullable UsageCounter sweepNext(long nowMillis) {
    hand = (hand + 1) & (buckets.length - 1);
    for (UsageCounter usage = buckets[hand]; usage != null; usage = usage.next) {
      if (usage.isSpent(nowMillis)) {
        remove(usage);
      }
    }
    return buckets[hand];
  }

  /**
   * Of the next few counters, evicts one that has run out, or else the one with the lowest
   * priority.
   */
  private void makeRoom(long nowMillis) {
    UsageCounter least = null;
    for (int seen = 0; seen < CANDIDATES && size >= capacity; ) {
      for (UsageCounter usage = sweepNext(nowMillis); usage != null; usage = usage.next, seen++) {
        if (least == null || usage.evictionPriority() < least.evictionPriority()) {
          least = usage;
        }
      }
    }
    if (size >= capacity) {
      remove(requireNonNull(least));
      evictions++;
    }
  }

  private void grow() {
    @Nullable UsageCounter[] old = buckets;
    buckets = new UsageCounter[old.length * 2];
    for (UsageCounter first : old) {
      for (UsageCounter usage = first; usage != null; ) {
        UsageCounter following = usage.next;
        link(usage);
        usage = following;
      }
    }
  }

  private void link(UsageCounter usage) {
    int index = usage.hash & (buckets.length - 1);
    usage.next = buckets[index];
    buckets[index] = usage;
  }
}
