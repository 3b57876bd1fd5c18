package dev.levee.store.usage;

import dev.levee.core.net.Endpoint;
import dev.levee.store.connection.SlotRouter;
import dev.levee.store.connection.StoreEventLoop;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Sends a master's calls in rounds, each when the last has been answered. Waking up, reading and
 * writing cost Redis as much as a short script does, and the calls of a round share that cost.
 */
final class Rounds {
  private final StoreEventLoop loop;
  private final SlotRouter links;
  private final IntFunction<Future<?>> call;

  /** A master is here from its first slot until a round ends with none waiting. */
  private final Map<@Nullable Endpoint, List<Integer>> waiting = new HashMap<>();

  /**
   * @param call sends what waits for a slot, and completes with the answer
   */
  Rounds(StoreEventLoop loop, SlotRouter links, IntFunction<Future<?>> call) {
    this.loop = loop;
    this.links = links;
    this.call = call;
  }

  /** Gives a slot one call in its master's next round. */
  void add(int slot) {
    Endpoint master = links.master(slot);
    List<Integer> slots = waiting.get(master);
    if (slots == null) {
      slots = new ArrayList<>();
      waiting.put(master, slots);
      loop.later(() -> send(master));
    }
    slots.add(slot);
  }

  private void send(@Nullable Endpoint master) {
    List<Integer> slots = waiting.remove(master);
    if (slots == null || slots.isEmpty()) {
      return;
    }
    waiting.put(master, new ArrayList<>());
    List<Future<?>> calls = new ArrayList<>(slots.size());
    slots.forEach(slot -> calls.add(call.apply(slot)));
    Future.join(calls).onComplete(answered -> loop.later(() -> send(master)));
  }
}
