package dev.levee.sidecar.publish;

import dev.levee.core.classify.Trait;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.scenario.Scenario;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes on the first event of a kind at once, and counts its repeats until the next flush. A kind
 * that was not repeated between two flushes is forgotten. Thread-safe.
 *
 * <p>A flood from many clients would still make an event for each client at each flush. So in a
 * flood, a client with only repeated refusals sits out several flushes, unless they bring it a step
 * nearer to a scenario's {@linkplain Thresholds threshold}.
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

  private static final class Repeats {
    final RequestSummary request;
    final Event.Detail detail;
    long unsent;
    long lastMillis;

    Repeats(Event first) {
      request = first.request();
      detail = first.detail();
    }
  }

  private static final class ClientEvents {
    final List<Repeats> kinds = new ArrayList<>(1);
    long[] scores = {};

    /** The number of the first flush that takes this client's repeats even in a flood. */
    volatile long dueFlush;

    ClientEvents(long dueFlush) {
      this.dueFlush = dueFlush;
    }

    @Nullable Repeats like(Event event) {
      for (int i = 0; i < kinds.size(); i++) {
        Repeats kind = kinds.get(i);
        if (kind.request.equals(event.request()) && kind.detail.equals(event.detail())) {
          return kind;
        }
      }
      return null;
    }
  }

  private final ConcurrentHashMap<String, ClientEvents> byClient = new ConcurrentHashMap<>();
  private final AtomicInteger kinds = new AtomicInteger();
  private final AtomicLong flushes = new AtomicLong();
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
        (client, known) -> add(event, known == null ? new ClientEvents(heldUntil()) : known));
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
    if (passesStep(event, known) || !Thresholds.mayWait(event.detail())) {
      known.dueFlush = 0;
    }
    Repeats repeats = known.like(event);
    if (repeats == null && known.kinds.size() >= KINDS_PER_CLIENT) {
      event = blurred(event);
      repeats = known.like(event);
    }
    if (repeats != null) {
      repeats.unsent += event.count();
      repeats.lastMillis = event.timeMillis();
      return known;
    }
    next.accept(event);
    if (kinds.get() < maxKinds) {
      kinds.incrementAndGet();
      known.kinds.add(new Repeats(event));
    }
    return known.kinds.isEmpty() ? null : known;
  }

  private boolean passesStep(Event event, ClientEvents known) {
    Thresholds current = thresholds;
    if (known.scores.length != current.size()) {
      known.scores = new long[current.size()];
    }
    return current.advance(known.scores, event);
  }

  private void flush(boolean flood) {
    long number = flushes.incrementAndGet();
    byClient.forEach(
        (client, seen) -> {
          if (!flood || seen.dueFlush <= number) {
            byClient.computeIfPresent(client, (same, known) -> flush(known));
          }
        });
  }

  private @Nullable ClientEvents flush(ClientEvents known) {
    int before = known.kinds.size();
    known.kinds.removeIf(repeats -> repeats.unsent == 0);
    kinds.addAndGet(known.kinds.size() - before);
    for (Repeats repeats : known.kinds) {
      next.accept(new Event(repeats.lastMillis, repeats.request, repeats.detail, repeats.unsent));
      repeats.unsent = 0;
    }
    known.dueFlush = heldUntil();
    return known.kinds.isEmpty() ? null : known;
  }

  private long heldUntil() {
    return flushes.get() + FLUSHES_HELD_IN_FLOOD;
  }

  private static Event blurred(Event event) {
    RequestSummary request = event.request();
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    traits.addAll(request.traits());
    // That trait belongs to one account, and the account is dropped here.
    traits.remove(Trait.FIRST_GUESS);
    return new Event(
        event.timeMillis(),
        request.with(
            RequestSummary.VARIOUS, RequestSummary.VARIOUS, null, request.pathKind(), traits),
        event.detail() instanceof Event.LoginAttempted login
            ? new Event.LoginAttempted(null, login.status(), login.outcome())
            : event.detail(),
        event.count());
  }
}
