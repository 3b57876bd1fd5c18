package dev.levee.detector.api;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.units.Units;
import dev.levee.detector.summary.RefusalSummary;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Who was refused by a limit or a filter lately, on any pod. Each minute has a table of its own,
 * and a full one forgets the half of its clients that were refused least.
 */
public final class MostRefusedClients {
  static final int MAX_CLIENTS_A_MINUTE = 2000;

  /** One client's refusals, and the last of them. */
  record Tally(long count, Event last) {
    Tally plus(Tally other) {
      return new Tally(
          count + other.count, other.last.timeMillis() >= last.timeMillis() ? other.last : last);
    }
  }

  private final InstantSource clock;
  private final ChallengeCounts challenges;
  private final NavigableMap<Long, Map<String, Tally>> minutes = new TreeMap<>();

  public MostRefusedClients(InstantSource clock) {
    this.clock = clock;
    this.challenges = new ChallengeCounts(clock);
  }

  /** Counted from the same records. */
  ChallengeCounts challenges() {
    return challenges;
  }

  /** Takes the next record of the summary topic, whatever it holds. */
  public void read(byte[] bytes) {
    EventFormat.Received received = EventFormat.decode(bytes);
    if (received == null) {
      return;
    }
    if (received.event().detail() instanceof Event.Challenge challenge) {
      challenges.add(received.event(), challenge);
    } else if (RefusalSummary.isRefusal(received.event().detail())) {
      add(received.event());
    }
  }

  /** The most refused first. */
  List<Tally> most(int limit) {
    Map<String, Tally> all = new HashMap<>();
    synchronized (this) {
      recent()
          .forEach(
              minute -> minute.forEach((client, tally) -> all.merge(client, tally, Tally::plus)));
    }
    return all.values().stream()
        .sorted(
            Comparator.comparingLong(Tally::count)
                .reversed()
                .thenComparing(tally -> tally.last.request().client()))
        .limit(limit)
        .toList();
  }

  synchronized Optional<Tally> of(String client) {
    return recent().stream()
        .flatMap(minute -> Stream.ofNullable(minute.get(client)))
        .reduce(Tally::plus);
  }

  private synchronized void add(Event event) {
    long minute = Math.min(event.timeMillis(), clock.millis()) / Units.MINUTE;
    Map<String, Tally> clients = minutes.computeIfAbsent(minute, unused -> new HashMap<>());
    clients.merge(event.request().client(), new Tally(event.count(), event), Tally::plus);
    if (clients.size() > MAX_CLIENTS_A_MINUTE) {
      clients.values().stream()
          .sorted(Comparator.comparingLong(Tally::count))
          .limit(MAX_CLIENTS_A_MINUTE / 2)
          .toList()
          .forEach(tally -> clients.remove(tally.last.request().client()));
    }
    forgetOld();
  }

  private Collection<Map<String, Tally>> recent() {
    forgetOld();
    return minutes.values();
  }

  private void forgetOld() {
    minutes
        .headMap(clock.millis() / Units.MINUTE - RefusalSummary.MEMORY.toMinutes(), true)
        .clear();
  }
}
