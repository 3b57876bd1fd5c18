package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.Event;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.usage.Usage;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** A gate on the memory store, with a clock that moves only when told to. */
final class Pod {
  static final String CLIENT = "203.0.113.7";
  static final Path ROOT = Path.of(System.getProperty("levee.root"));

  private record Task(long dueMillis, long order, Runnable work) {}

  long nowMillis = Instant.parse("2027-01-15T12:00:00Z").toEpochMilli();
  final InstantSource clock = () -> Instant.ofEpochMilli(nowMillis);
  final MemoryStore store = new MemoryStore(clock, 100_000);
  final DecisionTable decisions = new DecisionTable(clock, 1000);
  final KeyedHash hash = new KeyedHash("secret");
  final List<Event> events = new ArrayList<>();
  final List<Charge> charges = new ArrayList<>();
  final Map<String, Map<String, Object>> tokens = new HashMap<>();
  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::dueMillis).thenComparingLong(Task::order));
  private long scheduled;
  Config config;
  Gate gate;

  Pod(String yaml) {
    load(ConfigReader.parse(yaml));
  }

  private Pod(Config config) {
    load(config);
  }

  static Pod example(String name) {
    return example(name, Map.of());
  }

  static Pod example(String name, Map<String, String> environment) {
    ConfigReader.Loaded loaded =
        ConfigReader.read(ROOT.resolve("examples/" + name + ".yaml"), environment);
    assertThat(loaded.findings()).isEmpty();
    return new Pod(loaded.config());
  }

  void reload(String yaml) {
    load(ConfigReader.parse(yaml));
  }

  private void load(Config next) {
    config = next;
    LimitStore recording =
        new LimitStore() {
          @Override
          public void charge(List<Charge> asked, Consumer<ChargeResult> done) {
            charges.addAll(asked);
            store.charge(asked, done);
          }

          @Override
          public void refund(Charge charge, CounterState taken) {
            store.refund(charge, taken);
          }

          @Override
          public void addDebt(Charge charge) {
            store.addDebt(charge);
          }

          @Override
          public CompletionStage<List<CounterState>> read(List<Charge> asked) {
            return store.read(asked);
          }

          @Override
          public CompletionStage<Void> reset(List<Charge> asked) {
            return store.reset(asked);
          }
        };
    gate =
        new Gate(
            config,
            new Gate.Dependencies(
                recording,
                decisions,
                ApiKeyLookup.NONE,
                (token, now) -> tokens.get(token),
                hash,
                events::add,
                clock));
  }

  /** Starts a request such as {@code "POST /login"}. */
  Ask ask(String line) {
    return new Ask(this, line);
  }

  /** A token that verifies as this user. */
  String tokenFor(String user, String... roles) {
    tokens.put("token-of-" + user, Map.of("sub", user, "roles", List.of(roles)));
    return "token-of-" + user;
  }

  Usage usage() {
    return new Usage(config, store, List::of, hash, decisions, clock);
  }

  void schedule(long delayMillis, Runnable work) {
    tasks.add(new Task(nowMillis + delayMillis, scheduled++, work));
  }

  /** Moves the clock, and runs each timer at its time. */
  void pass(long millis) {
    long end = nowMillis + millis;
    while (!tasks.isEmpty() && tasks.peek().dueMillis() <= end) {
      Task task = tasks.poll();
      nowMillis = Math.max(nowMillis, task.dueMillis());
      task.work().run();
    }
    nowMillis = end;
  }

  void moveTo(String instant) {
    pass(Instant.parse(instant).toEpochMilli() - nowMillis);
  }

  <T extends Event.Detail> List<T> seen(Class<T> kind) {
    return events.stream().map(Event::detail).filter(kind::isInstance).map(kind::cast).toList();
  }
}
