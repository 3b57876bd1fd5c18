package dev.levee.core.classify;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;

/**
 * Keeps a pure function's results for the texts that come most often. Thread-safe, and of fixed
 * size.
 */
final class TextCache<T> {
  private static final int SLOTS = 1024;
  private static final int MAX_LENGTH = 256;

  private record Entry<T>(String text, T value) {}

  private final AtomicReferenceArray<Entry<T>> entries = new AtomicReferenceArray<>(SLOTS);
  private final Function<String, T> function;

  TextCache(Function<String, T> function) {
    this.function = function;
  }

  T get(String text) {
    int slot = text.hashCode() & (SLOTS - 1);
    Entry<T> entry = entries.get(slot);
    if (entry != null && entry.text().equals(text)) {
      return entry.value();
    }
    T value = function.apply(text);
    if (text.length() <= MAX_LENGTH) {
      entries.lazySet(slot, new Entry<>(text, value));
    }
    return value;
  }
}
