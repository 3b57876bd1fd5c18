package dev.levee.sidecar.publish;

import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.scenario.Scenario;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes on the first event of a kind at once, and counts its repeats until the next flush. A kind
 * that was not repeated between two flushes is forgotten. Thread-safe.
 *
 * <p>A flood from many clients would still make an event for each client at each flush. So in a
 * flood, repeated refusals wait for several flushes, unless they bring their client a step nearer
 * to a scenario's {@linkplain Thresholds threshold}.
 */
final class EventAggregator {
  /**
   * Past so many, a client's events lose their path and account, or varying those would defeat
   * merging.
   */
  static final int KINDS_PER_CLIENT = 32;

  /** With more clients than this in hand, there is a flood. */
  static final int FLOOD_CLIENTS = 256;

  static final int FLUSHES_HELD_IN_FLOOD = 16;

  private record Kind(RequestSummary request, Event.Detail detail) {}

  private static final class Repeats {
    final Kind kind;
    long unsent;
    long unscored;
    long lastMillis;
    int flushesWaited;

    Repeats(Kind kind, long firstCount) {
      this.kind = kind;
      this.unscored = firstCount;
    }
  }

  private static final class ClientEvents {
    final Map<Kind, Repeats> kinds = new HashMap<>(2);
    long[] scores = {};
  }

  private final ConcurrentHashMap<String, ClientEvents> byClient = new ConcurrentHashMap<>();
  private final AtomicInteger kinds = new AtomicInteger();
  private final int maxKinds;
  private final Consumer<Event> next;
  private volatile Thresholds thresholds = new Thresholds(List.of());

  /** With {@code maxKinds} in hand, events of further kinds pass unmerged. */
  EventAggregator(int maxKinds, Consumer<Event> next) {
    this.maxKinds = maxKinds;
    this.next = next;
  }

  void follow(List<Scenario> scenarios) {
    thresholds = new Thresholds(scenarios);
  }

  void add(Event event) {
    byClient.compute(
        event.request().client(),
        (client, known) -> add(event, known == null ? new ClientEvents() : known));
  }

  /** Passes on the repeats that are due. */
  void flush() {
    flush(byClient.size() > FLOOD_CLIENTS);
  }

  /** Passes on all repeats, even in a flood. */
  void flushAll() {
    flush(false);
  }

  private @Nullable ClientEvents add(Event event, ClientEvents known) {
    Kind kind = new Kind(event.request(), event.detail());
    Repeats repeats = known.kinds.get(kind);
    if (repeats == null && known.kinds.size() >= KINDS_PER_CLIENT) {
      kind = blurred(kind);
      repeats = known.kinds.get(kind);
    }
    if (repeats != null) {
      repeats.unsent += event.count();
      repeats.unscored += event.count();
      repeats.lastMillis = event.timeMillis();
      return known;
    }
    next.accept(new Event(event.timeMillis(), kind.request(), kind.detail(), event.count()));
    if (kinds.get() < maxKinds) {
      kinds.incrementAndGet();
      known.kinds.put(kind, new Repeats(kind, event.count()));
    }
    return known.kinds.isEmpty() ? null : known;
  }

  private void flush(boolean flood) {
    for (String client : byClient.keySet()) {
      byClient.computeIfPresent(client, (same, known) -> flush(known, flood));
    }
  }

  private @Nullable ClientEvents flush(ClientEvents known, boolean flood) {
    boolean passedStep = score(known);
    for (Iterator<Repeats> each = known.kinds.values().iterator(); each.hasNext(); ) {
      Repeats repeats = each.next();
      Kind kind = repeats.kind;
      boolean mayWait =
          flood
              && Thresholds.mayWait(kind.detail())
              && ++repeats.flushesWaited < FLUSHES_HELD_IN_FLOOD;
      if (repeats.unsent > 0 && (passedStep || !mayWait)) {
        next.accept(new Event(repeats.lastMillis, kind.request(), kind.detail(), repeats.unsent));
        repeats.unsent = 0;
        repeats.flushesWaited = 0;
      } else if (!mayWait) {
        each.remove();
        kinds.decrementAndGet();
      }
    }
    return known.kinds.isEmpty() ? null : known;
  }

  /** Whether the client's events since the last flush took it past a step. */
  private boolean score(ClientEvents known) {
    Thresholds current = thresholds;
    if (known.scores.length != current.size()) {
      known.scores = new long[current.size()];
    }
    boolean passed = false;
    for (Repeats repeats : known.kinds.values()) {
      if (repeats.unscored > 0) {
        Kind kind = repeats.kind;
        passed |= current.advance(known.scores, kind.request(), kind.detail(), repeats.unscored);
        repeats.unscored = 0;
      }
    }
    return passed;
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
