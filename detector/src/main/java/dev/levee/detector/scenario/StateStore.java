package dev.levee.detector.scenario;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where the stages keep what they know. It may forget entries: those that have {@link #expired},
 * and, when it is full, those used longest ago.
 */
public interface StateStore {
  byte @Nullable [] get(String key);

  void put(String key, byte[] value);

  /** Whether an entry can no longer matter. */
  static boolean expired(byte[] value, long nowMillis) {
    return StateCodec.expiresMillis(value) <= nowMillis;
  }

  static StateStore inMemory(int capacity) {
    Map<String, byte[]> entries = new LinkedHashMap<>(1024, 0.75f, true);
    return new StateStore() {
      @Override
      public byte @Nullable [] get(String key) {
        return entries.get(key);
      }

      @Override
      public void put(String key, byte[] value) {
        if (entries.put(key, value) == null && entries.size() > capacity) {
          entries.remove(entries.keySet().iterator().next());
        }
      }
    };
  }
}
