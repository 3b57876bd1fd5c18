package dev.levee.core.limit;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Caps and threads. The arithmetic is tested in the store module, beside Redis. */
class MemoryStoreTest {
  private static final CounterSpec MINUTE =
      new CounterSpec("m", new Algorithm.Sliding(60_000), 0, false, false);

  private final AtomicLong now = new AtomicLong(1_800_000_000_000L);
  private final MemoryStore store = new MemoryStore(() -> Instant.ofEpochMilli(now.get()), 4096);

  @ParameterizedTest
  @ValueSource(ints = {1, 5})
  void aFloodOfNewClientsFreesNoAbuser(int amount) {
    for (int attempt = 0; attempt <= amount; attempt++) {
      for (int abuser = 0; abuser < 200; abuser++) {
        admits(Charge.of(MINUTE, "abuser" + abuser, amount, 1));
      }
    }

    for (int client = 0; client < 100_000; client++) {
      assertThat(admits(Charge.of(MINUTE, "flood" + client, amount, 1))).isTrue();
    }

    assertThat(store.size()).isLessThanOrEqualTo(4096);
    assertThat(store.evictions()).isEqualTo(100_200 - store.size());
    for (int abuser = 0; abuser < 200; abuser++) {
      assertThat(admits(Charge.of(MINUTE, "abuser" + abuser, amount, 1))).isFalse();
    }
  }

  @Test
  void aFloodSparesQuotasAndHeldSlots() {
    Charge quota =
        Charge.of(
            new CounterSpec("q", new Algorithm.Fixed(86_400_000, false), 0, false, true),
            "acme",
            1000,
            1);
    Charge slot =
        Charge.of(
            new CounterSpec("c", new Algorithm.Concurrent(), 0, false, false), "acme", 100, 1);
    store.charge(List.of(quota, slot));

    IntStream.range(0, 50_000).forEach(client -> admits(Charge.of(MINUTE, "flood" + client, 1, 1)));

    assertThat(store.charge(List.of(quota, slot)).states())
        .extracting(CounterState::used)
        .containsExactly(2L, 2L);
  }

  @Test
  void aFullStoreStillLimitsANewClient() {
    IntStream.range(0, 20_000).forEach(client -> admits(Charge.of(MINUTE, "flood" + client, 5, 1)));

    assertThat(IntStream.range(0, 20).filter(i -> admits(Charge.of(MINUTE, "new", 5, 1))).count())
        .isEqualTo(5);
  }

  @Test
  void whatHasRunOutIsSweptAndNotEvicted() {
    for (int client = 0; client < 50_000; client++) {
      now.addAndGet(600);
      admits(Charge.of(MINUTE, "client" + client, 5, 1));
    }

    assertThat(store.size()).isBetween(100L, 400L);
    assertThat(store.evictions()).isZero();
  }

  @Test
  void refusedRequestsAndReadsStoreNothing() {
    admits(Charge.of(MINUTE, "a", 5, 1), Charge.of(MINUTE, "closed", 0, 1));
    store.read(List.of(Charge.of(MINUTE, "b", 5, 1))).toCompletableFuture().join();

    assertThat(store.size()).isZero();
  }

  @Test
  void threadsThatTakeLimitsInAnyOrderAdmitExactlyTheAmount() throws Exception {
    List<Callable<Long>> threads = new ArrayList<>();
    for (int seed = 0; seed < 4; seed++) {
      Random random = new Random(seed);
      List<Charge> charges =
          new ArrayList<>(
              IntStream.range(0, 6)
                  .mapToObj(i -> Charge.of(MINUTE, "s" + i, 20_000 + i, 1))
                  .toList());
      threads.add(
          () -> {
            long admitted = 0;
            for (int i = 0; i < 10_000; i++) {
              Collections.shuffle(charges, random);
              admitted += admits(charges.toArray(Charge[]::new)) ? 1 : 0;
            }
            return admitted;
          });
    }
    ExecutorService pool = Executors.newFixedThreadPool(threads.size());
    long admitted = 0;
    try {
      for (java.util.concurrent.Future<Long> thread : pool.invokeAll(threads)) {
        admitted += thread.get();
      }
    } finally {
      pool.shutdownNow();
    }

    assertThat(admitted).isEqualTo(20_000);
    assertThat(store.charge(List.of(Charge.of(MINUTE, "s5", 0, 1))).states().get(0).used())
        .isEqualTo(20_000);
  }

  private boolean admits(Charge... charges) {
    return store.charge(List.of(charges)).status() == ChargeResult.Status.ADMITTED;
  }
}
