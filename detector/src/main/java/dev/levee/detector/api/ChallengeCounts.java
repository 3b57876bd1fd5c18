package dev.levee.detector.api;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.units.Units;
import dev.levee.detector.summary.RefusalSummary;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * How challenges went on all pods: lately in all, on each block, and for each client that a rule
 * asked.
 */
final class ChallengeCounts {
  /** Of blocks, and of clients. The one that was heard of longest ago gives way. */
  static final int MAX_ENTRIES = 10_000;

  /**
   * From so many passes on, a block is keeping more people out than one visitor's devices explain.
   */
  private static final int MANY_PASSES = 5;

  /** Requests that were asked for a pass, and solutions. */
  record Counts(long challenged, long passed, long failed) {
    static final Counts NONE = new Counts(0, 0, 0);

    static Counts of(Event.ChallengeStep step, long count) {
      return switch (step) {
        case CHALLENGED -> new Counts(count, 0, 0);
        case PASSED -> new Counts(0, count, 0);
        case FAILED -> new Counts(0, 0, count);
      };
    }

    Counts plus(Counts other) {
      return new Counts(
          challenged + other.challenged, passed + other.passed, failed + other.failed);
    }

    boolean manyPassed() {
      return passed >= MANY_PASSES;
    }
  }

  /** What rules have asked of one client, and the last rule to do so. */
  record OfClient(Counts counts, String rule, long timeMillis) {
    OfClient plus(OfClient other) {
      OfClient latest = other.timeMillis >= timeMillis ? other : this;
      return new OfClient(counts.plus(other.counts), latest.rule, latest.timeMillis);
    }
  }

  private final InstantSource clock;
  private final NavigableMap<Long, Counts> minutes = new TreeMap<>();
  private final Map<Event.PassableBlock, Counts> blocks = new LinkedHashMap<>();
  private final Map<String, OfClient> clients = new LinkedHashMap<>();

  ChallengeCounts(InstantSource clock) {
    this.clock = clock;
  }

  synchronized void add(Event event, Event.Challenge challenge) {
    Counts counts = Counts.of(challenge.step(), event.count());
    minutes.merge(
        Math.min(event.timeMillis(), clock.millis()) / Units.MINUTE, counts, Counts::plus);
    forgetOldMinutes();
    Event.PassableBlock block = challenge.block();
    if (block != null) {
      putLast(blocks, block, blocks.getOrDefault(block, Counts.NONE).plus(counts));
    } else if (!challenge.rule().equals(RefusalSummary.UNATTRIBUTED)) {
      String client = event.request().client();
      OfClient added = new OfClient(counts, challenge.rule(), event.timeMillis());
      putLast(clients, client, ofClient(client).map(known -> known.plus(added)).orElse(added));
    }
  }

  /** In the last {@link RefusalSummary#MEMORY}. */
  synchronized Counts lately() {
    forgetOldMinutes();
    return minutes.values().stream().reduce(Counts.NONE, Counts::plus);
  }

  synchronized Counts on(Decision block) {
    return blocks.getOrDefault(Event.PassableBlock.of(block), Counts.NONE);
  }

  synchronized Optional<OfClient> ofClient(String client) {
    return Optional.ofNullable(clients.get(client));
  }

  private void forgetOldMinutes() {
    minutes
        .headMap(clock.millis() / Units.MINUTE - RefusalSummary.MEMORY.toMinutes(), true)
        .clear();
  }

  private static <K, V> void putLast(Map<K, V> table, K key, V value) {
    table.remove(key);
    table.put(key, value);
    if (table.size() > MAX_ENTRIES) {
      table.remove(table.keySet().iterator().next());
    }
  }
}
