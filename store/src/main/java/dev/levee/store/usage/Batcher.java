package dev.levee.store.usage;

import static java.util.Objects.requireNonNull;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.net.Endpoint;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.OutageListener;
import dev.levee.store.connection.PipelinedConnection;
import dev.levee.store.connection.SlotMigrating;
import dev.levee.store.connection.SlotRouter;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreEventLoop;
import dev.levee.store.connection.StoreUnavailable;
import io.vertx.core.Completable;
import io.vertx.core.Future;
import io.vertx.redis.client.RedisConnection;
import io.vertx.redis.client.Response;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gathers one loop's operations while a call is in flight, and sends them as the next call. Each
 * slot of a cluster has a queue of its own, so its operations keep their order while it migrates.
 */
final class Batcher {
  private static final Logger LOG = LoggerFactory.getLogger(Batcher.class);
  private static final long WARN_EVERY_MILLIS = 60_000;

  /** A full call keeps Redis busy for about two milliseconds. */
  private static final int MAX_CHARGES_PER_CALL = 400;

  private static final int MAX_WAITING = 16_384;

  private final StoreContext context;
  private final UsageScripts scripts;
  private final SlotRouter links;
  private final KeyByKey keyByKey;
  private final CrossSlotCalls crossSlot;
  private final Rounds rounds;

  /** A slot is here from its first operation until a call ends with none waiting. */
  private final Map<Integer, Deque<Operation>> queues = new HashMap<>();

  private int waiting;
  private long warnedMillis;

  /** How far Redis's clock is ahead of ours. */
  private long skewMillis;

  Batcher(StoreEventLoop loop, StoreContext context) {
    this.context = context;
    scripts = new UsageScripts(context);
    LuaScript probe = context.script("usage/probe");
    PipelinedConnection.Purpose purpose =
        new OutageListener(context.health()) {
          @Override
          public Future<?> greet(Endpoint server, RedisConnection connection) {
            return context
                .probe(probe, server, connection)
                .onSuccess(now -> skewMillis = now.toLong() - context.time().clock().millis());
          }
        };
    links = new SlotRouter(loop, context, context.config().timeoutMillis(), true, purpose);
    keyByKey = new KeyByKey(links, context, scripts, this::redisMillis);
    crossSlot = new CrossSlotCalls(links, context, scripts);
    rounds = new Rounds(loop, links, this::flush);
  }

  int slot(Charge charge) {
    return context.isCluster() ? KeyLayout.slot(charge) : 0;
  }

  void submit(Operation operation) {
    int slot = slot(operation.charges().get(0));
    if (waiting >= MAX_WAITING) {
      warnOfOverflow();
      operation.done().fail(new StoreUnavailable("too many checks are waiting for Redis", false));
      return;
    }
    Deque<Operation> queue = queues.get(slot);
    if (queue == null) {
      queue = new ArrayDeque<>();
      queues.put(slot, queue);
      rounds.add(slot);
    }
    queue.add(operation);
    waiting++;
  }

  /** Runs another script on the same connections. */
  Future<Response> call(int slot, LuaScript other, List<String> keys, List<?> arguments) {
    return links.call(slot, other, keys, arguments);
  }

  boolean isDown(Charge charge) {
    return links.isDown(slot(charge));
  }

  boolean isIdle() {
    return queues.isEmpty();
  }

  /** Follows the slot map. Succeeds when each master has been tried. */
  Future<?> connect() {
    return links.keep(context.topology().map().masters());
  }

  void close() {
    links.close();
  }

  /** Sends what waits for these slots of one master. Completes when the master has answered. */
  private Future<?> flush(List<Integer> slots) {
    List<Future<?>> calls = new ArrayList<>(1);
    List<SlotBatch> together = new ArrayList<>();
    int charges = 0;
    for (int slot : slots) {
      SlotBatch batch = take(slot);
      if (!crossSlot.mayCarry(batch)) {
        calls.add(callSlot(batch));
        continue;
      }
      together.add(batch);
      charges += batch.charges();
      if (charges >= MAX_CHARGES_PER_CALL) {
        calls.add(callSlots(together));
        together = new ArrayList<>();
        charges = 0;
      }
    }
    if (!together.isEmpty()) {
      calls.add(callSlots(together));
    }
    return Future.join(calls);
  }

  private SlotBatch take(int slot) {
    Deque<Operation> queue = requireNonNull(queues.get(slot));
    List<Operation> operations = new ArrayList<>(queue.size());
    int charges = 0;
    for (; charges < MAX_CHARGES_PER_CALL && !queue.isEmpty(); waiting--) {
      charges += queue.getFirst().charges().size();
      operations.add(queue.removeFirst());
    }
    return new SlotBatch(slot, operations, charges);
  }

  /** Completes with the master's answer, even if the batch must then go key by key. */
  private Future<?> callSlot(SlotBatch batch) {
    UsageCall call = new UsageCall(batch.operations(), context.layout(), redisMillis());
    Completable<List<ChargeResult>> done = answering(List.of(batch));
    return links
        .callUnlessMigrating(batch.slot(), call.script(scripts), call.keys(), call.arguments())
        .map(call::receipts)
        .andThen(
            (receipts, failure) -> {
              if (failure instanceof SlotMigrating) {
                keyByKey.run(batch.slot(), batch.operations()).onComplete(done);
              } else {
                done.complete(receipts, failure);
              }
            });
  }

  private Future<?> callSlots(List<SlotBatch> batches) {
    if (batches.size() == 1) {
      return callSlot(batches.get(0));
    }
    List<Operation> operations = new ArrayList<>();
    batches.forEach(batch -> operations.addAll(batch.operations()));
    Completable<List<ChargeResult>> done = answering(batches);
    return crossSlot
        .send(batches.get(0).slot(), new UsageCall(operations, context.layout(), redisMillis()))
        .andThen(
            (receipts, failure) -> {
              if (failure instanceof Response) {
                batches.forEach(this::callSlot);
              } else {
                done.complete(receipts, failure);
              }
            });
  }

  /** Hands out the receipts of a call that starts now, and lets its slots go on. */
  private Completable<List<ChargeResult>> answering(List<SlotBatch> batches) {
    long startNanos = System.nanoTime();
    return (receipts, failure) -> {
      if (failure == null) {
        context.observer().called(System.nanoTime() - startNanos, receipts.size());
        skewMillis = receipts.get(0).nowMillis() - context.time().clock().millis();
      }
      int next = 0;
      for (SlotBatch batch : batches) {
        for (Operation operation : batch.operations()) {
          finish(operation, failure == null ? receipts.get(next++) : null, failure);
        }
        if (requireNonNull(queues.get(batch.slot())).isEmpty()) {
          queues.remove(batch.slot());
        } else {
          rounds.add(batch.slot());
        }
      }
    };
  }

  /** Redis answers each call in time, so no outage tells of this. */
  private void warnOfOverflow() {
    long now = context.time().clock().millis();
    if (now - warnedMillis >= WARN_EVERY_MILLIS) {
      warnedMillis = now;
      LOG.warn("{} checks are waiting for Redis, and further requests meet on_failure", waiting);
    }
  }

  private long redisMillis() {
    return context.time().clock().millis() + skewMillis;
  }

  /** One request's fault must not leave the rest of its batch unanswered. */
  private static void finish(
      Operation operation, @Nullable ChargeResult result, @Nullable Throwable failure) {
    try {
      operation.done().complete(result, failure);
    } catch (RuntimeException e) {
      LOG.error("A request failed after its limits were checked", e);
    }
  }
}
