package dev.levee.core.decision;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The decisions in force, in memory. Adding or lifting twice changes nothing. When the table is
 * full, the automatic block that ends soonest gives way; manual blocks and tightenings go last.
 */
public final class DecisionTable implements Decisions {
  private static final Comparator<Decision> BY_END =
      Comparator.comparingLong(Decision::untilMillis)
          .thenComparing(Decision::target)
          .thenComparing(Decision::action)
          .thenComparing(Decision::scenario)
          .thenComparingDouble(Decision::factor)
          .thenComparing(Decision::passable);

  /** The moment up to which the decisions on a target were ended. */
  public record Lift(Decision.Action action, String target, long atMillis) {}

  private record Target(Decision.Action action, String name) {}

  private final InstantSource clock;
  private final int maxDecisions;

  private final RangeIndex ranges = new RangeIndex();
  private final DecisionsByTarget<String> identities = new DecisionsByTarget<>();
  private final DecisionsByTarget<String> tiers = new DecisionsByTarget<>();

  private final NavigableSet<Decision> automaticBlocks = new TreeSet<>(BY_END);
  private final NavigableSet<Decision> manualBlocks = new TreeSet<>(BY_END);
  private final NavigableSet<Decision> tightenings = new TreeSet<>(BY_END);
  private final List<NavigableSet<Decision>> inEvictionOrder =
      List.of(automaticBlocks, manualBlocks, tightenings);

  /** When each target was last lifted, oldest first. */
  private final Map<Target, Long> lifts = new LinkedHashMap<>();

  private long evictions;

  public DecisionTable(InstantSource clock, int maxDecisions) {
    this.clock = clock;
    this.maxDecisions = maxDecisions;
  }

  @Override
  public @Nullable Decision blockOn(Address address, long nowMillis, Predicate<Decision> applies) {
    return ranges.latest(address, nowMillis, applies);
  }

  @Override
  public @Nullable Decision blockOn(String identity, long nowMillis, Predicate<Decision> applies) {
    return identities.latest(identity, nowMillis, applies, null);
  }

  @Override
  public double factor(String tier, long nowMillis) {
    double factor = 1;
    if (!tiers.isEmpty()) {
      for (Decision decision : tiers.on(tier)) {
        if (decision.untilMillis() > nowMillis) {
          factor = Math.min(factor, decision.factor());
        }
      }
    }
    return factor;
  }

  @Override
  public void add(Decision decision) {
    put(decision);
  }

  /** Adds a decision, and tells whether it is news: not over, lifted or outlasted by its like. */
  public synchronized boolean put(Decision decision) {
    long now = expire();
    Target target = target(decision);
    if (decision.untilMillis() <= now
        || decision.sinceMillis() <= lifts.getOrDefault(target, Long.MIN_VALUE)) {
      return false;
    }
    List<Decision> all = new ArrayList<>(on(target));
    for (Decision other : on(target)) {
      if (other.scenario().equals(decision.scenario())
          && other.factor() == decision.factor()
          && other.passable() == decision.passable()) {
        if (other.untilMillis() >= decision.untilMillis()) {
          return false;
        }
        all.remove(other);
        queue(other).remove(other);
      }
    }
    all.add(decision);
    set(target, all);
    queue(decision).add(decision);
    for (NavigableSet<Decision> queue : inEvictionOrder) {
      while (held() > maxDecisions && !queue.isEmpty()) {
        remove(queue.first());
        evictions++;
      }
    }
    return true;
  }

  /**
   * Ends the decisions on exactly this target that were made up to a moment, and keeps out those
   * that arrive later.
   *
   * @return those that were in force
   */
  public synchronized List<Decision> lift(Decision.Action action, String name, long atMillis) {
    expire();
    Target target = new Target(action, name);
    Long earlier = lifts.remove(target);
    lifts.put(target, earlier == null ? atMillis : Math.max(earlier, atMillis));
    if (lifts.size() > maxDecisions) {
      lifts.remove(lifts.keySet().iterator().next());
    }
    List<Decision> lifted =
        on(target).stream().filter(decision -> decision.sinceMillis() <= atMillis).toList();
    lifted.forEach(this::remove);
    return lifted;
  }

  /** All that are in force, the newest first. */
  public List<Decision> list() {
    List<Decision> all = new ArrayList<>();
    synchronized (this) {
      expire();
      inEvictionOrder.forEach(all::addAll);
    }
    all.sort(Comparator.comparingLong(Decision::sinceMillis).reversed());
    return all;
  }

  /** Those in force on exactly this target. */
  public synchronized List<Decision> list(Decision.Action action, String name) {
    expire();
    return List.copyOf(on(new Target(action, name)));
  }

  /** When this target was last lifted, or 0. */
  public synchronized long liftedAt(Decision.Action action, String name) {
    return lifts.getOrDefault(new Target(action, name), 0L);
  }

  /** The last lift of each target. */
  public synchronized List<Lift> lifts() {
    return lifts.entrySet().stream()
        .map(last -> new Lift(last.getKey().action(), last.getKey().name(), last.getValue()))
        .toList();
  }

  /** How many are in force. */
  public synchronized int count(Decision.Action action) {
    expire();
    return action == Decision.Action.TIGHTEN ? tightenings.size() : held() - tightenings.size();
  }

  /** Decisions that ended early because the table was full. */
  public synchronized long evictions() {
    return evictions;
  }

  private long expire() {
    long now = clock.millis();
    for (NavigableSet<Decision> queue : inEvictionOrder) {
      while (!queue.isEmpty() && queue.first().untilMillis() <= now) {
        remove(queue.first());
      }
    }
    return now;
  }

  private void remove(Decision decision) {
    queue(decision).remove(decision);
    List<Decision> rest = new ArrayList<>(on(target(decision)));
    rest.remove(decision);
    set(target(decision), rest);
  }

  private List<Decision> on(Target target) {
    if (target.action() == Decision.Action.TIGHTEN) {
      return tiers.on(target.name());
    }
    AddressRange range = AddressRange.parse(target.name());
    return range == null ? identities.on(target.name()) : ranges.on(range);
  }

  private void set(Target target, List<Decision> all) {
    AddressRange range = AddressRange.parse(target.name());
    if (target.action() == Decision.Action.TIGHTEN) {
      tiers.set(target.name(), all);
    } else if (range == null) {
      identities.set(target.name(), all);
    } else {
      ranges.set(range, all);
    }
  }

  private NavigableSet<Decision> queue(Decision decision) {
    if (decision.action() == Decision.Action.TIGHTEN) {
      return tightenings;
    }
    return decision.manual() ? manualBlocks : automaticBlocks;
  }

  private int held() {
    return automaticBlocks.size() + manualBlocks.size() + tightenings.size();
  }

  private static Target target(Decision decision) {
    return new Target(decision.action(), decision.target());
  }
}
