package dev.levee.store.key;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.KeyedHash;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The API keys that were added at run time, and this process's copy of them, for any thread. */
public final class SharedKeys implements ApiKeyLookup {
  private static final Logger LOG = LoggerFactory.getLogger(SharedKeys.class);
  private static final int MAX_KEYS = 100_000;

  private final ControlConnections control;
  private final KeyLayout layout;
  private final LuaScript readScript;
  private final LuaScript writeScript;
  private final LuaScript restoreScript;
  private final SingleFlight reads = new SingleFlight(() -> read("0", null, new HashMap<>()));

  private volatile Map<String, ApiKey> bySha256 = Map.of();
  private String version = "";

  public SharedKeys(ControlConnections control, StoreContext context) {
    this.control = control;
    layout = context.layout();
    readScript = context.script("key/read");
    writeScript = context.script("key/write");
    restoreScript = context.script("key/restore");
    control.onHint("keys", this::tend);
  }

  @Override
  public @Nullable ApiKey bySha256(String sha256) {
    return bySha256.get(sha256);
  }

  /**
   * Adds a key, or replaces the one of its name. Fails with an {@link IllegalArgumentException} if
   * another name has its digest, or there are too many.
   */
  public Future<Void> put(ApiKey key) {
    return refresh()
        .compose(
            ignored -> {
              ApiKey twin = bySha256.get(key.sha256());
              if (twin != null && !twin.name().equals(key.name())) {
                throw new IllegalArgumentException(
                    "this key is already known as '" + twin.name() + "'; remove that first");
              }
              return write(key.name(), KeyRecord.json(key));
            })
        .mapEmpty();
  }

  /** Tells whether there was a key of this name. */
  public Future<Boolean> remove(String name) {
    return refresh().compose(ignored -> write(name, ""));
  }

  /** By name. */
  public Future<List<ApiKey>> list() {
    return refresh()
        .map(
            ignored ->
                bySha256.values().stream().sorted(Comparator.comparing(ApiKey::name)).toList());
  }

  /** Only on the loop. */
  public Future<Void> tend() {
    return reads.run();
  }

  private Future<Void> refresh() {
    return control.loop().submit(reads::run);
  }

  private Future<Boolean> write(String name, String record) {
    List<?> arguments = List.of(layout.channel(), MAX_KEYS, KeyedHash.randomSecret(), name, record);
    return control
        .loop()
        .submit(() -> control.call(writeScript, layout.apiKeys(), arguments))
        .compose(
            done -> {
              if (done.toLong() < 0) {
                throw new IllegalArgumentException(
                    "there are already " + MAX_KEYS + " keys; remove some first");
              }
              return refresh().otherwiseEmpty().map(done.toLong() > 0);
            });
  }

  /**
   * @param first the version at the first page; a change during the scan is then read next time
   */
  private Future<Void> read(String cursor, @Nullable String first, Map<String, ApiKey> found) {
    return control
        .call(readScript, layout.apiKeys(), List.of(version, cursor))
        .compose(
            reply -> {
              String current = reply.get(0).toString();
              if (reply.size() == 1) {
                if (!current.equals(version) && !bySha256.isEmpty()) {
                  return restore().compose(ignored -> read("0", null, new HashMap<>()));
                }
                version = current;
                return Future.succeededFuture();
              }
              collect(reply.get(2), found);
              String started = first == null ? current : first;
              if (!reply.get(1).toString().equals("0")) {
                return read(reply.get(1).toString(), started, found);
              }
              bySha256 = found;
              version = started;
              return Future.succeededFuture();
            });
  }

  private Future<Response> restore() {
    List<String> arguments = new ArrayList<>(List.of(layout.channel(), KeyedHash.randomSecret()));
    bySha256.values().forEach(key -> arguments.addAll(List.of(key.name(), KeyRecord.json(key))));
    return control
        .call(restoreScript, layout.apiKeys(), arguments)
        .onSuccess(
            taken -> {
              if (taken.toLong() == 1) {
                LOG.warn(
                    "Redis had lost the API keys that were added at run time; put back {} from memory",
                    bySha256.size());
              }
            });
  }

  private static void collect(Response page, Map<String, ApiKey> found) {
    for (int i = 0; i < page.size(); i += 2) {
      try {
        ApiKey key = KeyRecord.read(page.get(i).toString(), page.get(i + 1).toString());
        found.put(key.sha256(), key);
      } catch (RuntimeException e) {
        LOG.warn("Skipped an API key in Redis that Levee did not write");
      }
    }
  }
}
