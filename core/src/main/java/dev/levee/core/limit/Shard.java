package dev.levee.core.limit;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A capped hash table of cells, used under its lock. A general cache will not do: it evicts by
 * recency or frequency, which a flood wins, and would double the bytes for each subject.
 */
final class Shard {
  private static final int SWEPT_BUCKETS = 2;
  private static final int CANDIDATES = 16;

  final ReentrantLock lock = new ReentrantLock();

  private final long capacity;
  private @Nullable Cell[] buckets = new Cell[16];
  private int size;
  private int hand;
  private long evictions;

  Shard(long capacity) {
    this.capacity = capacity;
  }

  @Nullable Cell find(Charge charge, int hash) {
    for (Cell cell = buckets[hash & (buckets.length - 1)]; cell != null; cell = cell.next) {
      if (cell.hash == hash
          && cell.subject.equals(charge.subject())
          && cell.counter.id().equals(charge.counter().id())) {
        return cell;
      }
    }
    return null;
  }

  /** Each new cell pays for a little sweeping, so no thread or timer is needed. */
  void add(Cell cell, long nowMillis) {
    for (int i = 0; i < SWEPT_BUCKETS; i++) {
      sweepNext(nowMillis);
    }
    if (size >= capacity) {
      makeRoom(nowMillis);
    } else if (size == buckets.length) {
      grow();
    }
    link(cell);
    cell.stored = true;
    size++;
  }

  void remove(Cell cell) {
    int index = cell.hash & (buckets.length - 1);
    Cell before = buckets[index];
    if (before == cell) {
      buckets[index] = cell.next;
    } else {
      while (requireNonNull(before).next != cell) {
        before = before.next;
      }
      before.next = cell.next;
    }
    size--;
  }

  int size() {
    return size;
  }

  long evictions() {
    return evictions;
  }

  /** Drops the spent cells of the next bucket, and returns the first that is left. */
  private @Nullable Cell sweepNext(long nowMillis) {
    hand = (hand + 1) & (buckets.length - 1);
    for (Cell cell = buckets[hand]; cell != null; cell = cell.next) {
      if (cell.isSpent(nowMillis)) {
        remove(cell);
      }
    }
    return buckets[hand];
  }

  /** Evicts the least worthy of the next few cells, unless one of them is spent anyway. */
  private void makeRoom(long nowMillis) {
    Cell least = null;
    for (int seen = 0; seen < CANDIDATES && size >= capacity; ) {
      for (Cell cell = sweepNext(nowMillis); cell != null; cell = cell.next, seen++) {
        if (least == null || cell.worth() < least.worth()) {
          least = cell;
        }
      }
    }
    if (size >= capacity) {
      remove(requireNonNull(least));
      evictions++;
    }
  }

  private void grow() {
    @Nullable Cell[] old = buckets;
    buckets = new Cell[old.length * 2];
    for (Cell first : old) {
      for (Cell cell = first; cell != null; ) {
        Cell following = cell.next;
        link(cell);
        cell = following;
      }
    }
  }

  private void link(Cell cell) {
    int index = cell.hash & (buckets.length - 1);
    cell.next = buckets[index];
    buckets[index] = cell;
  }
}
