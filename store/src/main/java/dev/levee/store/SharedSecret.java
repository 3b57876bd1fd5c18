package dev.levee.store;

import dev.levee.core.client.KeyedHash;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.RepairPace;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The hash secret of a service whose config gives none, for any thread. */
public final class SharedSecret {
  private static final Logger LOG = LoggerFactory.getLogger(SharedSecret.class);

  private final ControlConnections control;
  private final StoreContext context;
  private final LuaScript script;
  private final RepairPace pace;
  private final SingleFlight agreements = new SingleFlight(this::agree);
  private volatile @Nullable KeyedHash hash;

  /** When the hash's secret was made. Null while that secret is this process's own invention. */
  private volatile @Nullable Long sinceMillis;

  private volatile @Nullable String agreed;

  SharedSecret(ControlConnections control, StoreContext context) {
    this.control = control;
    this.context = context;
    pace = new RepairPace(context.time().clock());
    script = context.script("secret");
    control.onHint("secret", this::tend);
  }

  /** Keeps a hash on the service's secret in Redis, which is this one's if there is none yet. */
  public void share(KeyedHash hash) {
    this.hash = hash;
    control.loop().later(this::tend);
  }

  /** The same, for a secret that was kept from an earlier run. It replaces any other. */
  public void restore(KeyedHash hash) {
    sinceMillis = 0L;
    share(hash);
  }

  /** The secret that Redis last had, or null if it has not been asked. */
  public @Nullable String agreed() {
    return agreed;
  }

  /** Only on the loop. */
  Future<Void> tend() {
    return agreements.run();
  }

  private Future<Void> agree() {
    KeyedHash shared = hash;
    if (shared == null) {
      return Future.succeededFuture();
    }
    List<String> arguments =
        List.of(context.layout().channel(), shared.secret(), Objects.toString(sinceMillis, ""));
    return control
        .call(script, context.layout().secret(), arguments)
        .map(
            reply -> {
              accept(shared, reply);
              return null;
            });
  }

  private void accept(KeyedHash shared, Response reply) {
    String secret = reply.get(0).toString();
    if (reply.get(2).toLong() == 1) {
      if (pace.mayLog()) {
        LOG.warn("Redis had lost the hash secret; put it back");
      }
      context.observer().lost(StoreObserver.Loss.SECRET);
    }
    shared.rekey(secret);
    sinceMillis = reply.get(1).toLong();
    agreed = secret;
  }
}
