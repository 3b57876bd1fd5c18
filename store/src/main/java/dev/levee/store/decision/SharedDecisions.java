package dev.levee.store.decision;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.decision.Decisions;
import dev.levee.core.net.Address;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.RepairPace;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The decisions in Redis, and this process's copy of them, for any thread. The copy only ever
 * merges what it reads, so an outage or a loss takes no known block away. What Redis loses is
 * written back from the copy.
 */
public final class SharedDecisions implements Decisions {
  private static final Logger LOG = LoggerFactory.getLogger(SharedDecisions.class);
  private static final long LIFT_MEMORY_MILLIS = Duration.ofDays(8).toMillis();
  private static final int READ_PAGE = 500;
  private static final int WRITE_PAGE = 100;

  /** Versions are microseconds of a master's clock, and the next master's may be behind. */
  private static final long REREAD_VERSIONS = TimeUnit.MINUTES.toMicros(1);

  private final ControlConnections control;
  private final KeyLayout layout;
  private final StoreObserver observer;
  private final int maxDecisions;
  private final DecisionTable table;
  private final RepairPace pace;
  private final LuaScript readScript;
  private final LuaScript writeScript;
  private final SingleFlight reads = new SingleFlight(this::readChanges);
  private final SingleFlight sends = new SingleFlight(this::sendUnsent);
  private final SingleFlight writeBacks = new SingleFlight(this::writeBack);
  private final LostDecisions lostDecisions = new LostDecisions();
  private final List<Runnable> wipeListeners = new CopyOnWriteArrayList<>();

  /** Made here and not yet in Redis. When there are too many, the oldest stay on this pod. */
  private final Deque<Decision> unsent = new ArrayDeque<>();

  private final String nonce = KeyedHash.randomSecret();
  private long offers;
  private @Nullable String epoch;
  private boolean repairWanted;
  private long bookmark;
  private long latestVersion;
  private long readVersion;
  private int connection;

  public SharedDecisions(ControlConnections control, StoreContext context, int maxDecisions) {
    this.control = control;
    this.maxDecisions = maxDecisions;
    layout = context.layout();
    observer = context.observer();
    table = new DecisionTable(context.time().clock(), maxDecisions);
    pace = new RepairPace(context.time().clock());
    readScript = context.script("decision/records", "decision/read");
    writeScript = context.script("decision/records", "decision/write");
    control.onHint("decisions", this::tend);
  }

  @Override
  public @Nullable Decision blockOn(Address address, long nowMillis, Predicate<Decision> applies) {
    return table.blockOn(address, nowMillis, applies);
  }

  @Override
  public @Nullable Decision blockOn(String identity, long nowMillis, Predicate<Decision> applies) {
    return table.blockOn(identity, nowMillis, applies);
  }

  @Override
  public double factor(String tier, long nowMillis) {
    return table.factor(tier, nowMillis);
  }

  @Override
  public void add(Decision decision) {
    if (table.put(decision)) {
      control
          .loop()
          .later(
              () -> {
                unsent.add(decision);
                if (unsent.size() > maxDecisions) {
                  unsent.removeFirst();
                }
                sends.run();
              });
    }
  }

  /** This process's copy, to list and count. A change made to it is not shared. */
  public DecisionTable table() {
    return table;
  }

  /**
   * Writes a decision, and tells whether it was news: not over, lifted or outlasted by its like.
   */
  public Future<Boolean> put(Decision decision) {
    return control
        .loop()
        .submit(() -> write(List.of(TargetRecord.of(decision))))
        .andThen(
            written -> {
              if (written.succeeded() && written.result()) {
                table.add(decision);
              }
            });
  }

  /**
   * Ends the decisions on exactly this target that were made up to a moment, on every pod, and
   * keeps them out if they are written again.
   *
   * @return those that were in force
   */
  public Future<List<Decision>> lift(Decision.Action action, String target, long atMillis) {
    TargetRecord lift = TargetRecord.lift(action, target, atMillis);
    return refresh()
        .compose(
            ignored ->
                control
                    .loop()
                    .submit(
                        () -> {
                          List<Decision> ended =
                              table.list(action, target).stream()
                                  .filter(decision -> decision.sinceMillis() <= atMillis)
                                  .toList();
                          return write(List.of(lift))
                              .map(
                                  news -> {
                                    lift.applyTo(table);
                                    return ended;
                                  });
                        }));
  }

  /** Succeeds when the copy holds all that was in Redis when this was called. */
  public Future<Void> refresh() {
    return control.loop().submit(reads::run);
  }

  /** Runs a task, on an event loop, whenever Redis is found to have lost decisions. */
  public void onWipe(Runnable task) {
    wipeListeners.add(task);
  }

  /** Only on the loop. */
  public Future<?> tend() {
    return Future.join(sends.run(), reads.run().compose(ignored -> writeBacks.run()));
  }

  private Future<Boolean> write(List<TargetRecord> records) {
    List<Object> arguments = arguments(maxDecisions);
    for (TargetRecord record : records) {
      arguments.add(record.field());
      arguments.add(record.json());
    }
    return control
        .call(writeScript, layout.decisions(), arguments)
        .map(
            reply -> {
              if (reply.get(1).toLong() != 0) {
                bookmark = reply.get(1).toLong();
              }
              return reply.get(0).toLong() > 0;
            });
  }

  /** The arguments of {@code records.lua}, followed by a script's own. */
  private List<Object> arguments(Object... own) {
    List<Object> arguments =
        new ArrayList<>(
            List.of(layout.channel(), LIFT_MEMORY_MILLIS, "process:" + nonce, bookmark));
    arguments.addAll(List.of(own));
    return arguments;
  }

  /** Reads after each page, to skip what other processes have written back meanwhile. */
  private Future<Void> writeBack() {
    List<TargetRecord> page = lostDecisions.next(WRITE_PAGE);
    if (page.isEmpty()) {
      return Future.succeededFuture();
    }
    String epochBefore = epoch;
    return write(page)
        .compose(
            ignored -> {
              if (Objects.equals(epoch, epochBefore)) {
                page.forEach(lostDecisions::found);
              }
              return reads.run();
            })
        .compose(ignored -> control.loop().submit(this::writeBack));
  }

  private Future<Void> sendUnsent() {
    if (unsent.isEmpty()) {
      return Future.succeededFuture();
    }
    List<Decision> page = unsent.stream().limit(WRITE_PAGE).toList();
    return write(page.stream().map(TargetRecord::of).toList())
        .compose(
            ignored -> {
              for (Decision sent : page) {
                if (sent.equals(unsent.peekFirst())) {
                  unsent.removeFirst();
                }
              }
              return control.loop().submit(this::sendUnsent);
            });
  }

  private Future<Void> readChanges() {
    if (connection != control.connections()) {
      connection = control.connections();
      readVersion = Math.max(0, readVersion - REREAD_VERSIONS);
    }
    return control
        .call(
            readScript,
            layout.decisions(),
            arguments(readVersion, READ_PAGE, Objects.toString(epoch, ""), nonce + offers++))
        .compose(
            page ->
                merge(page) ? Future.succeededFuture() : control.loop().submit(this::readChanges));
  }

  private void report() {
    observer.lost(StoreObserver.Loss.DECISIONS);
    if (pace.mayLog()) {
      LOG.warn(
          "Redis has lost its decisions, or some of them: it was emptied, evicted them, or went"
              + " back to an older state. Those known here stay in force and are written back");
    }
  }

  /** Returns whether the copy is now current. */
  private boolean merge(Response page) {
    long latest = Long.parseLong(page.get(1).toString());
    boolean lost =
        page.get(4).toLong() == 1
            || (epoch != null && (!epoch.equals(page.get(0).toString()) || latest < latestVersion));
    epoch = page.get(0).toString();
    latestVersion = latest;
    bookmark = page.get(3).toLong();
    if (lost) {
      report();
      repairWanted = true;
    }
    if (repairWanted && pace.mayRepair()) {
      repairWanted = false;
      lostDecisions.suspect(table);
      readVersion = 0;
      wipeListeners.forEach(control.loop()::later);
      return false;
    }
    for (int i = 5; i < page.size(); i += 2) {
      try {
        TargetRecord record = TargetRecord.read(page.get(i).toString(), page.get(i + 1).toString());
        record.applyTo(table);
        lostDecisions.found(record);
      } catch (RuntimeException e) {
        LOG.warn("Skipped a decision in Redis that Levee did not write");
      }
    }
    readVersion = Long.parseLong(page.get(2).toString());
    return readVersion >= latest;
  }
}
