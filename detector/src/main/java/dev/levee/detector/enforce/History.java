package dev.levee.detector.enforce;

import dev.levee.core.event.AttackRecord;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The latest records of the attack topic, each once. */
public final class History {
  public static final int MAX_RECORDS = 10_000;

  private final Deque<AttackRecord> newestFirst = new ArrayDeque<>();
  private final Set<String> ids = new HashSet<>();

  /** Tells whether the record is new. */
  synchronized boolean add(AttackRecord record) {
    if (!ids.add(record.id())) {
      return false;
    }
    newestFirst.addFirst(record);
    if (newestFirst.size() > MAX_RECORDS) {
      ids.remove(newestFirst.removeLast().id());
    }
    return true;
  }

  /**
   * The newest that pass the test, newest first.
   *
   * @param after the id of a record to stop at; one that is not here stops nothing
   */
  public synchronized List<AttackRecord> latest(
      int limit, @Nullable String after, Predicate<AttackRecord> test) {
    return newestFirst.stream()
        .takeWhile(record -> !record.id().equals(after))
        .filter(test)
        .limit(limit)
        .toList();
  }
}
