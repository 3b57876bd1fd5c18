package dev.levee.store.usage;

import dev.levee.core.net.Endpoint;
import dev.levee.store.connection.SlotRouter;
import dev.levee.store.connection.StoreEventLoop;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lets the slots that have work for one master gather until its last calls have been answered. */
final class Rounds {
  private final StoreEventLoop loop;
  private final SlotRouter links;
  private final Function<List<Integer>, Future<?>> flush;

  /** A master is here from its first slot until a round ends with none waiting. */
  private final Map<@Nullable Endpoint, List<Integer>> waiting = new HashMap<>();

  /**
   * @param flush sends what waits for some slots of one master, and completes with the answers
   */
  Rounds(StoreEventLoop loop, SlotRouter links, Function<List<Integer>, Future<?>> flush) {
    this.loop = loop;
    this.links = links;
    this.flush = flush;
  }

  /** Gives a slot a turn in its master's next round. */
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
    // Later, so that the next round takes along what the answers and the waiting input bring.
    flush.apply(slots).onComplete(answered -> loop.later(() -> send(master)));
  }
}
