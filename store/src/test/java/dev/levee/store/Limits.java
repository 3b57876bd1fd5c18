package dev.levee.store;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.LimitStore;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A limit store whose answers a test waits for. */
record Limits(LimitStore store) {
  static final long MINUTE = 60_000;
  static final long HOUR = 60 * MINUTE;

  static CounterSpec counter(String id, Algorithm algorithm) {
    return new CounterSpec(id, algorithm, 0, false, false);
  }

  /** On a sliding hour, which outlasts any test. */
  static Charge hourly(String subject, long amount) {
    return Charge.of(counter("hour", new Algorithm.Sliding(HOUR)), subject, amount, 1);
  }

  CompletableFuture<ChargeResult> start(Charge... charges) {
    CompletableFuture<ChargeResult> receipt = new CompletableFuture<>();
    store.charge(List.of(charges), receipt::complete);
    return receipt.orTimeout(60, TimeUnit.SECONDS);
  }

  ChargeResult charge(Charge... charges) {
    return start(charges).join();
  }

  CounterState take(Charge charge) {
    return charge(charge).states().get(0);
  }

  boolean admits(Charge... charges) {
    return charge(charges).status() == ChargeResult.Status.ADMITTED;
  }

  /** How many of so many requests in a row are admitted. */
  long admitted(int requests, Charge... charges) {
    return IntStream.range(0, requests).filter(i -> admits(charges)).count();
  }

  CounterState read(Charge charge) {
    return store.read(List.of(charge)).toCompletableFuture().join().get(0);
  }

  /** The read is queued behind the refund, so the refund is done when this returns. */
  void refund(Charge charge, CounterState taken) {
    store.refund(charge, taken);
    read(charge);
  }

  void addDebt(Charge charge) {
    store.addDebt(charge);
    read(charge);
  }

  void reset(Charge charge) {
    store.reset(List.of(charge)).toCompletableFuture().join();
  }

  /** The results of requests that reach the store's loop in one turn, and so share their calls. */
  List<ChargeResult> together(List<Charge> requests) {
    CompletableFuture<List<CompletableFuture<ChargeResult>>> started = new CompletableFuture<>();
    store.charge(
        List.of(), onTheLoop -> started.complete(requests.stream().map(this::start).toList()));
    return started.join().stream().map(CompletableFuture::join).toList();
  }

  /** How many are admitted when so many requests go to the pods in turn, and none waits. */
  static long race(List<Limits> pods, int requests, IntFunction<Charge[]> charges) {
    List<CompletableFuture<ChargeResult>> receipts =
        IntStream.range(0, requests)
            .mapToObj(i -> pods.get(i % pods.size()).start(charges.apply(i)))
            .toList();
    return receipts.stream()
        .filter(each -> each.join().status() == ChargeResult.Status.ADMITTED)
        .count();
  }
}
