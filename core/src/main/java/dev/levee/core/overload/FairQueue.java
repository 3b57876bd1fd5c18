package dev.levee.core.overload;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The waiting requests of one priority. Clients take turns, so one that sends many requests waits
 * behind its own and not in front of others'. Every operation takes constant time.
 */
final class FairQueue {
  /** One client's requests, and its place in the ring of clients. */
  private static final class Line {
    final Set<Permit> permits = new LinkedHashSet<>();
    Line before = this;
    Line after = this;

    void unlink() {
      before.after = after;
      after.before = before;
    }

    void linkBefore(Line next) {
      before = next.before;
      after = next;
      before.after = this;
      next.before = this;
    }
  }

  private final Line ring = new Line();
  private final Map<String, Line> lines = new HashMap<>();
  private final Set<Permit> byAge = new LinkedHashSet<>();

  int size() {
    return byAge.size();
  }

  /**
   * @param ahead whether a client with nothing waiting gets the next turn rather than the last
   */
  void add(Permit permit, boolean ahead) {
    Line line = lines.get(permit.client);
    if (line == null) {
      line = new Line();
      line.linkBefore(ahead ? ring.after : ring);
      lines.put(permit.client, line);
    }
    line.permits.add(permit);
    byAge.add(permit);
  }

  /** Takes the oldest request of the client whose turn it is. */
  @Nullable Permit poll() {
    Line line = ring.after;
    if (byAge.isEmpty()) {
      return null;
    }
    line.unlink();
    line.linkBefore(ring);
    Permit permit = line.permits.iterator().next();
    remove(permit);
    return permit;
  }

  @Nullable Permit oldest() {
    return byAge.isEmpty() ? null : byAge.iterator().next();
  }

  void remove(Permit permit) {
    Line line = lines.get(permit.client);
    if (byAge.remove(permit) && line != null) {
      line.permits.remove(permit);
      if (line.permits.isEmpty()) {
        line.unlink();
        lines.remove(permit.client);
      }
    }
  }
}
