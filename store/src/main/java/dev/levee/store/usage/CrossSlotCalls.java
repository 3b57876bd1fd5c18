package dev.levee.store.usage;

import dev.levee.core.config.RedisConfig;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.store.connection.SlotRouter;
import dev.levee.store.connection.StoreContext;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.time.InstantSource;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls that carry several slots of one cluster master. Redis allows that for keys that a script
 * does not declare, and fails the script when it touches one that the node does not serve. The
 * script reads all of its keys before it writes any, so a call that Redis refuses has changed
 * nothing, and its slots can go one by one.
 */
final class CrossSlotCalls {
  private static final Logger LOG = LoggerFactory.getLogger(CrossSlotCalls.class);

  /** After a refusal the next call would most likely meet the same migration. */
  private static final long PAUSE_MILLIS = 5000;

  private final SlotRouter links;
  private final UsageScripts scripts;
  private final InstantSource clock;
  private final boolean enabled;
  private long refusedMillis;
  private boolean logged;

  CrossSlotCalls(SlotRouter links, StoreContext context, UsageScripts scripts) {
    this.links = links;
    this.scripts = scripts;
    clock = context.time().clock();
    enabled =
        context.config().topology() instanceof RedisConfig.Cluster cluster && cluster.crossSlot();
  }

  boolean mayCarry(SlotBatch batch) {
    return enabled
        && Math.abs(clock.millis() - refusedMillis) >= PAUSE_MILLIS
        && batch.operations().stream().noneMatch(CrossSlotCalls::writesAtOnce);
  }

  /** A failure that is a {@link Response} is a refusal. */
  Future<List<ChargeResult>> send(int anySlot, UsageCall call) {
    return links
        .callMaster(anySlot, call.script(scripts), call.argumentsAndKeys())
        .onFailure(this::pause)
        .map(call::receipts);
  }

  private void pause(Throwable failure) {
    if (!(failure instanceof Response)) {
      return;
    }
    refusedMillis = clock.millis();
    if (!logged) {
      logged = true;
      LOG.info(
          "Redis refused a call for several slots, as it does while one migrates. Whenever that"
              + " happens, each slot gets calls of its own for {} ms",
          PAUSE_MILLIS);
    }
  }

  /** A reset and a sorted set do not wait for the script's end, so they could be left half done. */
  private static boolean writesAtOnce(Operation operation) {
    for (Charge charge : operation.charges()) {
      if (UsageScripts.Function.of(charge.counter().algorithm()).usesSortedSet()) {
        return true;
      }
    }
    return operation.kind() == Operation.Kind.RESET;
  }
}
