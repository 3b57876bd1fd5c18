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
 * Gathers one loop's operations while a call is in flight, and sends them as the next call. A
 * cluster takes one slot in a call, so there each slot has a queue of its own, and the calls for
 * one master go together as a {@linkplain Rounds round}.
 */
final class Batcher {
  private static final Logger LOG = LoggerFactory.getLogger(Batcher.class);
  private static final long WARN_EVERY_MILLIS = 60_000;

  /** A full call keeps Redis busy for about two milliseconds. */
  private static final int MAX_CHARGES_PER_CALL = 400;

  private static final int MAX_WAITING = 16_384;

  private final StoreEventLoop loop;
  private final StoreContext context;
  private final UsageScripts scripts;
  private final SlotRouter links;
  private final KeyByKey keyByKey;
  private final Rounds rounds;

  /** A slot is here from its first operation until a call ends with none waiting. */
  private final Map<Integer, Deque<Operation>> queues = new HashMap<>();

  private int waiting;
  private long warnedMillis;

  /** How far Redis's clock is ahead of ours. */
  private long skewMillis;

  Batcher(StoreEventLoop loop, StoreContext context) {
    this.loop = loop;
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

  /** Completes when the master has answered, even if the batch must then go key by key. */
  private Future<?> flush(int slot) {
    Deque<Operation> queue = requireNonNull(queues.get(slot));
    List<Operation> batch = new ArrayList<>();
    for (int charges = 0; charges < MAX_CHARGES_PER_CALL && !queue.isEmpty(); waiting--) {
      charges += queue.getFirst().charges().size();
      batch.add(queue.removeFirst());
    }
    UsageCall call = new UsageCall(batch, context.layout(), redisMillis());
    long startNanos = System.nanoTime();
    Completable<List<ChargeResult>> done =
        (receipts, failure) -> {
          if (failure == null) {
            context.observer().called(System.nanoTime() - startNanos, batch.size());
            skewMillis = receipts.get(0).nowMillis() - context.time().clock().millis();
          }
          for (int i = 0; i < batch.size(); i++) {
            finish(batch.get(i), failure == null ? receipts.get(i) : null, failure);
          }
          if (queue.isEmpty()) {
            queues.remove(slot);
          } else {
            rounds.add(slot);
          }
        };
    return links
        .callUnlessMigrating(slot, call.script(scripts), call.keys(), call.arguments())
        .map(call::receipts)
        .andThen(
            (receipts, failure) -> {
              if (failure instanceof SlotMigrating) {
                keyByKey.run(slot, batch).onComplete(done);
              } else {
                done.complete(receipts, failure);
              }
            });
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
