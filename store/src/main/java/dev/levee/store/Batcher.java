package dev.levee.store;

import static java.util.Objects.requireNonNull;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.redis.client.RedisConnection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Gathers one loop's operations while a call is in flight, and sends them as the next call. A
 * cluster takes one slot in a call, so there each slot has a queue of its own, and calls overlap.
 */
final class Batcher {
  /** A full call keeps Redis busy for about two milliseconds. */
  private static final int MAX_CHARGES_PER_CALL = 400;

  private static final int MAX_WAITING = 16_384;

  private final Loop loop;
  private final Site site;
  private final Script script;
  private final Links links;

  /** A slot is here from its first operation until a call ends with none waiting. */
  private final Map<Integer, Deque<Operation>> queues = new HashMap<>();

  private int waiting;

  /** How far Redis's clock is ahead of ours. */
  private long skewMillis;

  Batcher(Loop loop, Site site) {
    this.loop = loop;
    this.site = site;
    script = site.script(UsageCall.FILES);
    Script probe = site.script("probe");
    Link.Purpose purpose =
        new Watched(site.health()) {
          @Override
          public Future<?> greet(Endpoint server, RedisConnection connection) {
            List<String> key =
                site.locator().map().tagOn(server).map(site.layout()::probe).stream().toList();
            return connection
                .send(probe.request(key, List.of(), true))
                .onSuccess(now -> skewMillis = now.toLong() - site.timing().clock().millis());
          }
        };
    links = new Links(loop, site, site.config().timeoutMillis(), true, purpose);
  }

  int slot(Charge charge) {
    return site.isCluster() ? KeyLayout.slot(charge) : 0;
  }

  void submit(Operation operation) {
    int slot = slot(operation.charges().get(0));
    if (waiting >= MAX_WAITING) {
      operation.done().fail(new StoreUnavailable("too many checks are waiting for Redis", false));
      return;
    }
    Deque<Operation> queue = queues.get(slot);
    if (queue == null) {
      queue = new ArrayDeque<>();
      queues.put(slot, queue);
      loop.later(() -> flush(slot));
    }
    queue.add(operation);
    waiting++;
  }

  boolean isDown(Charge charge) {
    return links.isDown(slot(charge));
  }

  boolean isIdle() {
    return queues.isEmpty();
  }

  /** Follows the slot map. Succeeds when each master has been tried. */
  Future<?> connect() {
    return links.keep(site.locator().map().masters());
  }

  void close() {
    links.close();
  }

  private void flush(int slot) {
    Deque<Operation> queue = requireNonNull(queues.get(slot));
    if (queue.isEmpty()) {
      queues.remove(slot);
      return;
    }
    List<Operation> batch = new ArrayList<>();
    for (int charges = 0; charges < MAX_CHARGES_PER_CALL && !queue.isEmpty(); waiting--) {
      charges += queue.getFirst().charges().size();
      batch.add(queue.removeFirst());
    }
    UsageCall call =
        new UsageCall(batch, site.layout(), site.timing().clock().millis() + skewMillis);
    long startNanos = System.nanoTime();
    links
        .call(slot, script, call.keys(), call.arguments())
        .map(call::receipts)
        .onComplete(
            (receipts, failure) -> {
              if (failure == null) {
                site.observer().called(System.nanoTime() - startNanos, batch.size());
                skewMillis = receipts.get(0).nowMillis() - site.timing().clock().millis();
              }
              // Queued first, it runs after the callbacks, and takes along what they submit.
              loop.later(() -> flush(slot));
              for (int i = 0; i < batch.size(); i++) {
                finish(batch.get(i), failure == null ? receipts.get(i) : null, failure);
              }
            });
  }

  /** One request's fault must not leave the rest of its batch unanswered. */
  private static void finish(
      Operation operation, @Nullable ChargeResult result, @Nullable Throwable failure) {
    try {
      operation.done().complete(result, failure);
    } catch (RuntimeException e) {
      LoggerFactory.getLogger(Batcher.class)
          .error("A request failed after its limits were checked", e);
    }
  }
}
