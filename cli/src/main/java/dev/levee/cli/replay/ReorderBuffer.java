package dev.levee.cli.replay;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * Puts entries in the order of their times, in bounded memory. Servers write a line when a request
 * ends, so lines are held for a while and sorted.
 *
 * <p>Time that goes back further and stays there is another file, joined out of order: a new
 * stretch begins, with nothing carried over. Playing such lines at the clock's time instead would
 * squeeze a day's requests into one instant, and make attacks of them.
 */
final class ReorderBuffer {
  private static final long HOLD_MILLIS = 10 * Units.MINUTE;
  private static final int MAX_HELD = 20_000;

  /** So many late lines in a row begin a stretch. Fewer are strays, and are left out. */
  private static final int STRETCH_LINES = 5;

  /** Plays one stretch. */
  interface Player {
    void play(LogEntry entry);

    void finish();
  }

  private final Supplier<Player> players;
  private final Summary summary;
  private final TreeMap<Long, List<LogEntry>> held = new TreeMap<>();
  private final List<LogEntry> late = new ArrayList<>();
  private Player player;
  private int heldCount;
  private long newestMillis;

  ReorderBuffer(Supplier<Player> players, Summary summary) {
    this.players = players;
    this.summary = summary;
    this.player = players.get();
  }

  void add(LogEntry entry) {
    if (entry.timeMillis() < newestMillis - HOLD_MILLIS) {
      late.add(entry);
      if (late.size() == STRETCH_LINES) {
        beginStretch();
      }
      return;
    }
    summary.strays += late.size();
    late.clear();
    held.computeIfAbsent(entry.timeMillis(), time -> new ArrayList<>(4)).add(entry);
    heldCount++;
    newestMillis = Math.max(newestMillis, entry.timeMillis());
    while (heldCount > MAX_HELD
        || (heldCount > 0 && held.firstKey() < newestMillis - HOLD_MILLIS)) {
      playOldest();
    }
  }

  void finish() {
    while (!late.isEmpty()) {
      beginStretch();
    }
    endStretch();
  }

  private void beginStretch() {
    endStretch();
    summary.jumps++;
    player = players.get();
    newestMillis = 0;
    List<LogEntry> first = List.copyOf(late);
    late.clear();
    first.forEach(this::add);
  }

  private void endStretch() {
    while (heldCount > 0) {
      playOldest();
    }
    player.finish();
  }

  private void playOldest() {
    List<LogEntry> entries = held.pollFirstEntry().getValue();
    heldCount -= entries.size();
    entries.forEach(player::play);
  }
}
