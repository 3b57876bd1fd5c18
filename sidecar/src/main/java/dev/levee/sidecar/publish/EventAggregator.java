package dev.levee.sidecar.publish;

import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes on the first event of a kind at once, and counts its repeats until the next flush. A kind
 * that was not repeated between two flushes is forgotten. Thread-safe.
 */
final class EventAggregator {
  /**
   * Past so many, a client's events lose their path and account, or varying those would defeat
   * merging.
   */
  static final int KINDS_PER_CLIENT = 32;

  private record Kind(RequestSummary request, Event.Detail detail) {}

  private static final class Repeats {
    long count;
    long lastMillis;
  }

  private final ConcurrentHashMap<String, Map<Kind, Repeats>> byClient = new ConcurrentHashMap<>();
  private final AtomicInteger kinds = new AtomicInteger();
  private final int maxKinds;
  private final Consumer<Event> next;

  /** With {@code maxKinds} in hand, events of further kinds pass unmerged. */
  EventAggregator(int maxKinds, Consumer<Event> next) {
    this.maxKinds = maxKinds;
    this.next = next;
  }

  void add(Event event) {
    byClient.compute(
        event.request().client(),
        (client, known) -> add(event, known == null ? new HashMap<>(4) : known));
  }

  void flush() {
    for (String client : byClient.keySet()) {
      byClient.computeIfPresent(client, (same, known) -> flush(known));
    }
  }

  private @Nullable Map<Kind, Repeats> add(Event event, Map<Kind, Repeats> known) {
    Kind kind = new Kind(event.request(), event.detail());
    Repeats repeats = known.get(kind);
    if (repeats == null && known.size() >= KINDS_PER_CLIENT) {
      kind = blurred(kind);
      repeats = known.get(kind);
    }
    if (repeats != null) {
      repeats.count += event.count();
      repeats.lastMillis = event.timeMillis();
      return known;
    }
    next.accept(new Event(event.timeMillis(), kind.request(), kind.detail(), event.count()));
    if (kinds.get() < maxKinds) {
      kinds.incrementAndGet();
      known.put(kind, new Repeats());
    }
    return known.isEmpty() ? null : known;
  }

  private @Nullable Map<Kind, Repeats> flush(Map<Kind, Repeats> known) {
    int before = known.size();
    known.values().removeIf(repeats -> repeats.count == 0);
    kinds.addAndGet(known.size() - before);
    known.forEach(
        (kind, repeats) -> {
          next.accept(new Event(repeats.lastMillis, kind.request(), kind.detail(), repeats.count));
          repeats.count = 0;
        });
    return known.isEmpty() ? null : known;
  }

  private static Kind blurred(Kind kind) {
    RequestSummary request = kind.request();
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    traits.addAll(request.traits());
    // That trait belongs to one account, and the account is dropped here.
    traits.remove(Trait.FIRST_GUESS);
    return new Kind(
        request.with(
            RequestSummary.VARIOUS, RequestSummary.VARIOUS, null, request.pathKind(), traits),
        kind.detail() instanceof Event.LoginAttempted login
            ? new Event.LoginAttempted(null, login.status(), login.outcome())
            : kind.detail());
  }
}
