package dev.levee.detector.enforce;

import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.AttackRecord;
import dev.levee.detector.topic.RetryingThread;
import dev.levee.store.decision.SharedDecisions;
import io.vertx.core.Future;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Writes to Redis, and keeps trying. New records go ahead of a restore, and too many of them to
 * hold become one.
 */
final class RedisDecisionWriter implements AutoCloseable {
  private static final int MAX_WAITING = 10_000;
  private static final int PAGE = 200;
  private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final SharedDecisions shared;
  private final Supplier<List<AttackRecord.Lift>> lifts;
  private final Supplier<List<Decision>> decisions;
  private final EnforcerMetrics metrics;
  private final RetryingThread worker;
  private final Deque<Supplier<Future<?>>> fresh = new ArrayDeque<>();
  private final Deque<Supplier<Future<?>>> restoring = new ArrayDeque<>();
  private boolean restoreWanted;
  private int inFlight;
  private volatile long wroteNanos = System.nanoTime();

  /** The two suppliers give what a restore writes. */
  RedisDecisionWriter(
      SharedDecisions shared,
      Supplier<List<AttackRecord.Lift>> lifts,
      Supplier<List<Decision>> decisions,
      EnforcerMetrics metrics) {
    this.shared = shared;
    this.lifts = lifts;
    this.decisions = decisions;
    this.metrics = metrics;
    metrics.pending(this::pending);
    worker = new RetryingThread("levee-enforcer", this::step, this::failed);
    worker.start();
  }

  synchronized void write(AttackRecord record) {
    if (fresh.size() >= MAX_WAITING) {
      restoreWanted = true;
    } else if (record instanceof AttackRecord.Decided decided) {
      fresh.add(() -> shared.put(decided.decision()).onSuccess(news -> metrics.written(record)));
    } else {
      fresh.add(() -> lift(record));
    }
    notifyAll();
  }

  /** Writes every lift and every decision in force again. */
  synchronized void restore() {
    restoreWanted = true;
    notifyAll();
  }

  boolean keepsUp() {
    return pending() == 0 || System.nanoTime() - wroteNanos < STUCK_NANOS;
  }

  private synchronized int pending() {
    return fresh.size() + restoring.size() + inFlight + (restoreWanted ? 1 : 0);
  }

  private void step() throws InterruptedException, ExecutionException {
    if (awaitWork()) {
      await(shared.refresh());
      planRestore();
    }
    List<Supplier<Future<?>>> page = nextPage();
    await(Future.join(page.stream().<Future<?>>map(Supplier::get).toList()));
    wroteNanos = System.nanoTime();
  }

  /** Tells whether a restore is to be planned. */
  private synchronized boolean awaitWork() throws InterruptedException {
    inFlight = 0;
    while (pending() == 0) {
      wait();
    }
    return restoreWanted;
  }

  /**
   * Goes through this process's copy of Redis, which also knows the blocks and lifts that never
   * reached the topic because Kafka was unreachable.
   */
  private void planRestore() {
    synchronized (this) {
      restoreWanted = false;
    }
    DecisionTable copy = shared.table();
    List<Supplier<Future<?>>> plan = new ArrayList<>();
    for (AttackRecord.Lift lift : lifts.get()) {
      copy.lift(lift.action(), lift.target(), lift.timeMillis());
      plan.add(() -> lift(lift));
    }
    decisions.get().forEach(copy::add);
    copy.list().forEach(decision -> plan.add(() -> shared.put(decision)));
    synchronized (this) {
      restoring.clear();
      restoring.addAll(plan);
    }
  }

  private synchronized List<Supplier<Future<?>>> nextPage() {
    Deque<Supplier<Future<?>>> source = fresh.isEmpty() ? restoring : fresh;
    List<Supplier<Future<?>>> page = new ArrayList<>();
    while (page.size() < PAGE && !source.isEmpty()) {
      page.add(source.remove());
    }
    inFlight = page.size();
    return page;
  }

  /** The store logs the outage. What was lost with the page is in the topic's state. */
  private void failed(Exception cause) {
    restore();
  }

  private Future<?> lift(AttackRecord lift) {
    return shared.lift(lift.action(), lift.target(), lift.timeMillis());
  }

  private static void await(Future<?> work) throws InterruptedException, ExecutionException {
    work.toCompletionStage().toCompletableFuture().get();
  }

  @Override
  public void close() {
    worker.close();
  }
}
