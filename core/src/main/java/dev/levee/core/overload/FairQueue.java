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
    final Set<Ticket> tickets = new LinkedHashSet<>();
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
  private final Set<Ticket> byAge = new LinkedHashSet<>();

  int size() {
    return byAge.size();
  }

  /**
   * @param ahead whether a client with nothing waiting gets the next turn rather than the last
   */
  void add(Ticket ticket, boolean ahead) {
    Line line = lines.get(ticket.client);
    if (line == null) {
      line = new Line();
      line.linkBefore(ahead ? ring.after : ring);
      lines.put(ticket.client, line);
    }
    line.tickets.add(ticket);
    byAge.add(ticket);
  }

  /** Takes the oldest request of the client whose turn it is. */
  @Nullable Ticket poll() {
    Line line = ring.after;
    if (byAge.isEmpty()) {
      return null;
    }
    line.unlink();
    line.linkBefore(ring);
    Ticket ticket = line.tickets.iterator().next();
    remove(ticket);
    return ticket;
  }

  @Nullable Ticket oldest() {
    return byAge.isEmpty() ? null : byAge.iterator().next();
  }

  void remove(Ticket ticket) {
    Line line = lines.get(ticket.client);
    if (byAge.remove(ticket) && line != null) {
      line.tickets.remove(ticket);
      if (line.tickets.isEmpty()) {
        line.unlink();
        lines.remove(ticket.client);
      }
    }
  }
}
