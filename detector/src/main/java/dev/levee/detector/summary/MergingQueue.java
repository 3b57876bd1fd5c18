package dev.levee.detector.summary;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Lets a fixed number of events through each second. Further ones wait, merged by key and minute,
 * and those with the highest counts leave first.
 */
final class MergingQueue {
  static final int MAX_PER_SECOND = 100;
  static final int MAX_WAITING = 2000;

  private record Slot(Object key, long minute) {}

  private final Map<Slot, Event> waiting = new HashMap<>();
  private final Consumer<Event> out;
  private final Consumer<Event> evicted;
  private long second;
  private int sentThisSecond;

  /**
   * @param evicted gets the half with the lowest counts whenever too many wait
   */
  MergingQueue(Consumer<Event> out, Consumer<Event> evicted) {
    this.out = out;
    this.evicted = evicted;
  }

  /** Events with equal keys may be merged. The result has the details of the latest. */
  void add(Object key, Event event, long nowMillis) {
    if (waiting.isEmpty() && allowance(nowMillis) > 0) {
      send(event);
      return;
    }
    waiting.merge(new Slot(key, event.timeMillis() / Units.MINUTE), event, MergingQueue::merge);
    if (waiting.size() > MAX_WAITING) {
      removeFirst(MAX_WAITING / 2, Comparator.comparingLong(Event::count)).forEach(evicted);
    }
  }

  /** Sends as many of the waiting events as this second still allows. */
  void drain(long nowMillis) {
    int allowance = allowance(nowMillis);
    if (allowance > 0) {
      removeFirst(allowance, Comparator.comparingLong(Event::count).reversed()).forEach(this::send);
    }
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  private int allowance(long nowMillis) {
    if (second != nowMillis / Units.SECOND) {
      second = nowMillis / Units.SECOND;
      sentThisSecond = 0;
    }
    return MAX_PER_SECOND - sentThisSecond;
  }

  private void send(Event event) {
    sentThisSecond++;
    out.accept(event);
  }

  private List<Event> removeFirst(int count, Comparator<Event> order) {
    List<Map.Entry<Slot, Event>> entries = new ArrayList<>(waiting.entrySet());
    entries.sort(Map.Entry.comparingByValue(order));
    List<Event> removed = new ArrayList<>();
    for (Map.Entry<Slot, Event> entry : entries.subList(0, Math.min(count, entries.size()))) {
      removed.add(entry.getValue());
      waiting.remove(entry.getKey());
    }
    return removed;
  }

  private static Event merge(Event first, Event second) {
    Event latest = second.timeMillis() >= first.timeMillis() ? second : first;
    long count = Math.min(first.count() + second.count(), EventFormat.MAX_COUNT);
    return new Event(latest.timeMillis(), latest.request(), latest.detail(), count);
  }
}
