package dev.levee.core.limit;

import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/**
 * Usage in this process, for any number of threads. It answers before each call returns. When it is
 * full, a new subject takes the place of one that has used little and was refused least.
 */
public final class MemoryStore implements LimitStore {
  /** As many as a long has bits: a request's set of locks is a mask, taken in bit order. */
  private static final int MAX_SHARDS = 64;

  private static final int MIN_SHARD_CAPACITY = 1024;

  private final InstantSource clock;
  private final Shard[] shards;
  private final long seed = ThreadLocalRandom.current().nextLong();

  /**
   * @param maxSubjects the most counters to hold: one for each limit and subject
   */
  public MemoryStore(InstantSource clock, long maxSubjects) {
    if (maxSubjects < 1) {
      throw new IllegalArgumentException("maxSubjects is " + maxSubjects + "; give 1 or more");
    }
    this.clock = clock;
    long count = Math.max(1, Math.min(MAX_SHARDS, maxSubjects / MIN_SHARD_CAPACITY));
    shards = new Shard[(int) Long.highestOneBit(count)];
    Arrays.setAll(shards, i -> new Shard(maxSubjects / shards.length));
  }

  @Override
  public void charge(List<Charge> charges, Consumer<ChargeResult> done) {
    done.accept(charge(charges));
  }

  /** Takes all of the charges or none. */
  public ChargeResult charge(List<Charge> charges) {
    return settle(charges, true);
  }

  @Override
  public void refund(Charge charge, CounterState taken) {
    withCounter(charge, (shard, usage) -> usage.refund(charge, taken.ticket()));
  }

  @Override
  public void addDebt(Charge charge) {
    force(charge);
  }

  /** Takes a charge whether or not it fits, and says where that leaves its counter. */
  public CounterState force(Charge charge) {
    long hash = hash(charge.subject());
    Shard shard = shards[shardIndex(hash)];
    shard.lock.lock();
    try {
      Timestamp now = Timestamp.of(clock.instant());
      UsageCounter found = shard.find(charge, counterHash(charge, hash));
      UsageCounter usage = found != null ? found : UsageCounter.empty(charge);
      usage.hash = counterHash(charge, hash);
      usage.roomInMillis(charge, now);
      CounterState state = usage.reading(charge, now, 0, usage.take(charge, now));
      if (!usage.stored) {
        shard.add(usage, now.millis());
      }
      return state;
    } finally {
      shard.lock.unlock();
    }
  }

  @Override
  public CompletionStage<List<CounterState>> read(List<Charge> charges) {
    return CompletableFuture.completedFuture(settle(charges, false).states());
  }

  @Override
  public CompletionStage<Void> reset(List<Charge> charges) {
    charges.forEach(charge -> withCounter(charge, Shard::remove));
    return CompletableFuture.allOf();
  }

  /** Counters held, some of which may have run out. */
  public long size() {
    return sum(Shard::size);
  }

  /** Counters that were dropped while in use, because the store was full. */
  public long evictions() {
    return sum(Shard::evictions);
  }

  private ChargeResult settle(List<Charge> charges, boolean change) {
    long[] hashes = new long[charges.size()];
    long locks = 0;
    for (int i = 0; i < hashes.length; i++) {
      hashes[i] = hash(charges.get(i).subject());
      locks |= 1L << shardIndex(hashes[i]);
    }
    for (long rest = locks; rest != 0; rest &= rest - 1) {
      shards[Long.numberOfTrailingZeros(rest)].lock.lock();
    }
    try {
      return settleLocked(charges, hashes, change);
    } finally {
      for (long rest = locks; rest != 0; rest &= rest - 1) {
        shards[Long.numberOfTrailingZeros(rest)].lock.unlock();
      }
    }
  }

  private ChargeResult settleLocked(List<Charge> charges, long[] hashes, boolean change) {
    Timestamp now = Timestamp.of(clock.instant());
    UsageCounter[] counters = new UsageCounter[hashes.length];
    long[] waits = new long[hashes.length];
    boolean admitted = true;
    for (int i = 0; i < counters.length; i++) {
      Charge charge = charges.get(i);
      int hash = counterHash(charge, hashes[i]);
      UsageCounter found = shards[shardIndex(hashes[i])].find(charge, hash);
      counters[i] = found != null ? found : UsageCounter.empty(charge);
      counters[i].hash = hash;
      waits[i] = counters[i].waitMillis(charge, now);
      admitted &= waits[i] == 0 || charge.counter().shadow();
    }
    CounterState[] states = new CounterState[counters.length];
    for (int i = 0; i < counters.length; i++) {
      Charge charge = charges.get(i);
      long ticket = 0;
      if (change && waits[i] > 0) {
        counters[i].refuse(charge, now);
      } else if (change && admitted && !charge.probe()) {
        ticket = counters[i].take(charge, now);
      }
      states[i] = counters[i].reading(charge, now, waits[i], ticket);
    }
    // Last, because adding sweeps, and could take away a counter that was about to be charged.
    for (int i = 0; i < counters.length; i++) {
      if (!counters[i].stored && !counters[i].isSpent(now.millis())) {
        shards[shardIndex(hashes[i])].add(counters[i], now.millis());
      }
    }
    return new ChargeResult(
        admitted ? ChargeResult.Status.ADMITTED : ChargeResult.Status.REFUSED,
        Arrays.asList(states),
        now.millis());
  }

  private void withCounter(Charge charge, BiConsumer<Shard, UsageCounter> action) {
    long hash = hash(charge.subject());
    Shard shard = shards[shardIndex(hash)];
    shard.lock.lock();
    try {
      UsageCounter usage = shard.find(charge, counterHash(charge, hash));
      if (usage != null) {
        action.accept(shard, usage);
      }
    } finally {
      shard.lock.unlock();
    }
  }

  private long sum(ToLongFunction<Shard> figure) {
    long sum = 0;
    for (Shard shard : shards) {
      shard.lock.lock();
      try {
        sum += figure.applyAsLong(shard);
      } finally {
        shard.lock.unlock();
      }
    }
    return sum;
  }

  /** Seeded, because a client can pick IPv6 addresses whose {@code hashCode} is the same. */
  private long hash(String subject) {
    long hash = seed;
    for (int i = 0; i < subject.length(); i++) {
      hash = (hash ^ subject.charAt(i)) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 32;
    }
    return hash;
  }

  /** By subject alone, so that all limits on one client share a lock. */
  private int shardIndex(long subjectHash) {
    return (int) (subjectHash >>> 58) & (shards.length - 1);
  }

  private static int counterHash(Charge charge, long subjectHash) {
    return (int) subjectHash + charge.counter().id().hashCode();
  }
}
