package dev.levee.store;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Counter;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.Reading;
import dev.levee.core.limit.Receipt;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A limit store whose answers a test waits for. */
record Limits(LimitStore store) {
  static final long MINUTE = 60_000;
  static final long HOUR = 60 * MINUTE;

  static Counter counter(String id, Algorithm algorithm) {
    return new Counter(id, algorithm, 0, false, false);
  }

  /** On a sliding hour, which outlasts any test. */
  static Charge hourly(String subject, long amount) {
    return Charge.of(counter("hour", new Algorithm.Sliding(HOUR)), subject, amount, 1);
  }

  CompletableFuture<Receipt> start(Charge... charges) {
    CompletableFuture<Receipt> receipt = new CompletableFuture<>();
    store.charge(List.of(charges), receipt::complete);
    return receipt.orTimeout(60, TimeUnit.SECONDS);
  }

  Receipt charge(Charge... charges) {
    return start(charges).join();
  }

  Reading take(Charge charge) {
    return charge(charge).readings().get(0);
  }

  boolean admits(Charge... charges) {
    return charge(charges).status() == Receipt.Status.ADMITTED;
  }

  /** How many of so many requests in a row are admitted. */
  long admitted(int requests, Charge... charges) {
    return IntStream.range(0, requests).filter(i -> admits(charges)).count();
  }

  Reading read(Charge charge) {
    return store.read(List.of(charge)).toCompletableFuture().join().get(0);
  }

  /** The read is queued behind the refund, so the refund is done when this returns. */
  void refund(Charge charge, Reading taken) {
    store.refund(charge, taken);
    read(charge);
  }

  void reset(Charge charge) {
    store.reset(List.of(charge)).toCompletableFuture().join();
  }

  /** How many are admitted when so many requests go to the pods in turn, and none waits. */
  static long race(List<Limits> pods, int requests, IntFunction<Charge[]> charges) {
    List<CompletableFuture<Receipt>> receipts =
        IntStream.range(0, requests)
            .mapToObj(i -> pods.get(i % pods.size()).start(charges.apply(i)))
            .toList();
    return receipts.stream()
        .filter(each -> each.join().status() == Receipt.Status.ADMITTED)
        .count();
  }
}
