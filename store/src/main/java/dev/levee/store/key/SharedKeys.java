package dev.levee.store.key;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.RepairPace;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreObserver;
import dev.levee.store.connection.StoreUnavailable;
import io.vertx.core.Future;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The API keys that were added at run time, and this process's copy of them, for any thread. The
 * copy only ever moves forward, and whatever Redis lacks of it is written back. So a revoked key
 * stays revoked when Redis is emptied, evicts the keys, or returns to an older state.
 */
public final class SharedKeys implements ApiKeyLookup {
  private static final Logger LOG = LoggerFactory.getLogger(SharedKeys.class);
  private static final int MAX_KEYS = 100_000;

  /** How often a change is tried while other processes change the same key first. */
  private static final int MAX_TRIES = 20;

  private final ControlConnections control;
  private final StoreContext context;
  private final RepairPace pace;
  private final LuaScript readScript;
  private final LuaScript writeScript;
  private final SingleFlight syncs = new SingleFlight(() -> inTurn(this::sync));
  private volatile KeyTable table = KeyTable.EMPTY;
  private StoredKeys stored = new StoredKeys("", "");
  private String signature = "";
  private StoredKeys.Repair repair = StoredKeys.Repair.NONE;
  private Future<?> lastTurn = Future.succeededFuture();

  public SharedKeys(ControlConnections control, StoreContext context) {
    this.control = control;
    this.context = context;
    pace = new RepairPace(context.time().clock());
    readScript = context.script("key/read");
    writeScript = context.script("key/write");
    control.onHint("keys", this::tend);
  }

  @Override
  public @Nullable ApiKey bySha256(String sha256) {
    return table.bySha256(sha256);
  }

  /**
   * Adds a key, or replaces the one of its name. Fails with an {@link IllegalArgumentException} if
   * another name has its digest, or there are too many.
   */
  public Future<Void> put(ApiKey key) {
    return control.loop().submit(() -> inTurn(() -> change(key.name(), key, MAX_TRIES))).mapEmpty();
  }

  /** Revokes a key, and tells whether there was one of this name. */
  public Future<Boolean> remove(String name) {
    return control.loop().submit(() -> inTurn(() -> change(name, null, MAX_TRIES)));
  }

  /** By name. */
  public Future<List<ApiKey>> list() {
    return control.loop().submit(syncs::run).map(ignored -> table.keys());
  }

  /** The last change of each name in the copy, revocations included. */
  public Collection<KeyChange> changes() {
    return table.changes();
  }

  /**
   * Merges changes that were recorded outside Redis. Succeeds when the copy has them, whether or
   * not Redis is reachable.
   */
  public Future<Void> restore(Collection<KeyChange> recorded) {
    return control
        .loop()
        .submit(
            () -> {
              KeyTable merged = table.with(recorded);
              if (merged != table) {
                table = merged;
                repair = stored.repair(table);
                tend();
              }
              return Future.succeededFuture();
            });
  }

  /** Only on the loop. */
  public Future<Void> tend() {
    return syncs.run();
  }

  /** One task at a time, or this process's writes would keep overtaking each other. */
  private <T> Future<T> inTurn(Supplier<Future<T>> task) {
    Future<T> turn = lastTurn.transform(ignored -> control.loop().submit(task));
    lastTurn = turn;
    return turn;
  }

  /** A repair that fails, or that another process overtakes, is tried again at the next sync. */
  private Future<Void> sync() {
    return read()
        .compose(
            ignored ->
                !isRepairDue()
                    ? Future.succeededFuture()
                    : write(Stream.empty()).compose(written -> read()).otherwiseEmpty());
  }

  private boolean isRepairDue() {
    if (!repair.lost().isEmpty()) {
      return pace.mayRepair();
    }
    return !repair.equals(StoredKeys.Repair.NONE) || stored.lacksOwnVersion();
  }

  /** Tells whether anything was to be changed. A null key is a revocation. */
  private Future<Boolean> change(String name, @Nullable ApiKey key, int tries) {
    if (tries == 0) {
      return Future.failedFuture(
          new StoreUnavailable("other processes keep changing the API keys; try again", false));
    }
    return read()
        .compose(
            ignored -> {
              if (key != null) {
                checkRoom(key);
              } else if (!table.hasKey(name)) {
                return Future.succeededFuture(false);
              }
              KeyChange change = new KeyChange(name, nextStamp(name), key);
              return write(StoredKeys.arguments(change))
                  .compose(
                      written -> {
                        if (!written) {
                          return change(name, key, tries - 1);
                        }
                        table = table.with(List.of(change));
                        return Future.succeededFuture(true);
                      });
            });
  }

  private void checkRoom(ApiKey key) {
    ApiKey twin = table.bySha256(key.sha256());
    if (twin != null && !twin.name().equals(key.name())) {
      throw new IllegalArgumentException(
          "this key is already known as '" + twin.name() + "'; remove that first");
    }
    if (table.keyCount() >= MAX_KEYS && !table.hasKey(key.name())) {
      throw new IllegalArgumentException(
          "there are already " + MAX_KEYS + " keys; remove some first");
    }
  }

  private long nextStamp(String name) {
    KeyChange last = table.last(name);
    return Math.max(context.time().clock().millis(), last == null ? 0 : last.stamp() + 1);
  }

  /** Writes the repair and then a change. Tells whether Redis was still as it had been read. */
  private Future<Boolean> write(Stream<String> change) {
    StoredKeys.Repair sent = repair;
    Stream<String> head =
        Stream.of(context.layout().channel(), stored.versionFor(sent), StoredKeys.newVersion());
    List<String> arguments = Stream.concat(head, Stream.concat(sent.arguments(), change)).toList();
    return control
        .call(writeScript, context.layout().apiKeys(), arguments)
        .map(
            done -> {
              boolean written = done.toLong() == 1;
              if (written) {
                // Read all again, even if Redis should return to exactly the state of before.
                signature = "";
                report(sent);
              }
              return written;
            });
  }

  private void report(StoredKeys.Repair made) {
    if (made.lost().isEmpty() && made.unknown().isEmpty()) {
      return;
    }
    context.observer().lost(StoreObserver.Loss.KEYS);
    if (!pace.mayLog()) {
      return;
    }
    long revocations = made.lost().stream().filter(KeyChange::revoked).count();
    LOG.atWarn()
        .addKeyValue("keys_put_back", made.lost().size() - revocations)
        .addKeyValue("revocations_put_back", revocations)
        .addKeyValue("keys_unknown_here", made.unknown().size())
        .log("Redis had lost the API keys that were added at run time, or changes to them");
  }

  /** Merges what Redis has into the copy, and works out what it lacks. */
  private Future<Void> read() {
    return scan(null, "keys", "0");
  }

  private Future<Void> scan(@Nullable StoredKeys started, String hash, String cursor) {
    List<String> arguments = List.of(started == null ? signature : "", hash, cursor);
    return control
        .call(readScript, context.layout().apiKeys(), arguments)
        .compose(
            page -> {
              if (page.size() == 1) {
                return Future.succeededFuture();
              }
              String version = page.get(1).toString();
              StoredKeys found =
                  started != null ? started : new StoredKeys(page.get(0).toString(), version);
              for (int i = 3; i < page.size(); i += 3) {
                found.add(
                    version,
                    page.get(i).toString(),
                    page.get(i + 1).toString(),
                    page.get(i + 2).toString());
              }
              String next = page.get(2).toString();
              if (!next.equals("0")) {
                return scan(found, hash, next);
              }
              if (hash.equals("keys")) {
                return scan(found, "changes", "0");
              }
              stored = found;
              signature = found.signature;
              table = table.with(found.changes());
              repair = found.repair(table);
              return Future.succeededFuture();
            });
  }
}
