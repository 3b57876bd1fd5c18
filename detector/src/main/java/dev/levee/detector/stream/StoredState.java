package dev.levee.detector.stream;

import dev.levee.detector.scenario.StateStore;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/** State in a capped in-memory store, whose changelog lets another instance take over. */
final class StoredState implements StateStore {
  private static final Duration SWEEP = Duration.ofMinutes(5);

  private final KeyValueStore<String, byte[]> store;

  StoredState(ProcessorContext<?, ?> context, String name, InstantSource clock) {
    store = context.getStateStore(name);
    // By the wall clock, because the time of an idle partition stands still.
    context.schedule(SWEEP, PunctuationType.WALL_CLOCK_TIME, unused -> sweep(clock.millis()));
  }

  /**
   * No cache: with commits this frequent it merges few writes, and it took half of the time. Small
   * segments get compacted soon, which keeps a takeover short.
   */
  static StoreBuilder<KeyValueStore<String, byte[]>> builder(String name, int capacity) {
    return Stores.keyValueStoreBuilder(
            Stores.lruMap(name, capacity), Serdes.String(), Serdes.ByteArray())
        .withLoggingEnabled(Map.of("segment.bytes", Integer.toString(64 << 20)));
  }

  @Override
  public byte @Nullable [] get(String key) {
    return store.get(key);
  }

  @Override
  public void put(String key, byte[] value) {
    store.put(key, value);
  }

  private void sweep(long nowMillis) {
    List<String> spent = new ArrayList<>();
    try (KeyValueIterator<String, byte[]> entries = store.all()) {
      while (entries.hasNext()) {
        KeyValue<String, byte[]> entry = entries.next();
        if (StateStore.expired(entry.value, nowMillis)) {
          spent.add(entry.key);
        }
      }
    }
    spent.forEach(store::delete);
  }
}
