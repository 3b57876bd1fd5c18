package dev.levee.store.connection;

import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Request;
import io.vertx.redis.client.Response;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One loop's links to the masters. Sends a script to the owner of its slot, and sends it again only
 * after an answer that says it did not run.
 */
public final class SlotRouter {
  private static final long TRY_AGAIN_MILLIS = 10;
  private static final int MAX_REDIRECTS = 5;

  /** How Redis ends a script that emptied a key of a migrating slot, and then used it again. */
  private static final String KEY_LEFT = "non local key";

  /**
   * @param divisible whether the caller can do the same work with one call for each key
   */
  private record Call(
      int slot, LuaScript script, List<String> keys, List<?> arguments, boolean divisible) {}

  private final StoreEventLoop loop;
  private final StoreContext context;
  private final long timeoutMillis;
  private final boolean mustWrite;
  private final PipelinedConnection.Purpose purpose;
  private final Map<Endpoint, PipelinedConnection> links = new HashMap<>();
  private boolean closed;

  /**
   * @param mustWrite whether a full Redis is an outage; if not, only the write fails
   */
  public SlotRouter(
      StoreEventLoop loop,
      StoreContext context,
      long timeoutMillis,
      boolean mustWrite,
      PipelinedConnection.Purpose purpose) {
    this.loop = loop;
    this.context = context;
    this.timeoutMillis = timeoutMillis;
    this.mustWrite = mustWrite;
    this.purpose = purpose;
  }

  /** Fails only with {@link StoreUnavailable}. */
  public Future<Response> call(int slot, LuaScript script, List<String> keys, List<?> arguments) {
    return route(new Call(slot, script, keys, arguments, false), timeoutMillis);
  }

  /** Like {@link #call}, but fails with {@link SlotMigrating} in place of waiting for a slot. */
  public Future<Response> callUnlessMigrating(
      int slot, LuaScript script, List<String> keys, List<?> arguments) {
    return route(new Call(slot, script, keys, arguments, true), timeoutMillis);
  }

  /**
   * Runs a script that declares no keys on a slot's master, and follows no redirect. Fails with
   * Redis's own error, which is no outage, or with {@link StoreUnavailable}.
   */
  public Future<Response> callMaster(int slot, LuaScript script, List<?> arguments) {
    Endpoint master = master(slot);
    if (master == null) {
      return refused("no master is known");
    }
    return evaluate(new Call(slot, script, List.of(), arguments, false), master, false, false);
  }

  /** Where a call to this slot goes first; null while no master is known. */
  public @Nullable Endpoint master(int slot) {
    return context.topology().map().master(slot);
  }

  /** Whether a call would fail at once. */
  public boolean isDown(int slot) {
    Endpoint master = master(slot);
    return closed || master == null || link(master).isDown();
  }

  /** Connects to these servers and lets go of the others. Succeeds when each has been tried. */
  public Future<?> keep(List<Endpoint> servers) {
    if (closed) {
      return Future.succeededFuture();
    }
    List<Future<Void>> tried = servers.stream().map(server -> link(server).settled()).toList();
    for (PipelinedConnection link : List.copyOf(links.values())) {
      if (!servers.contains(link.server()) && link.isIdle()) {
        links.remove(link.server());
        link.close();
        // Not at once: the outage lasts until the server that takes its place has answered.
        Future.all(tried).onComplete(ignored -> context.health().up(link));
      }
    }
    return Future.all(tried);
  }

  public void close() {
    closed = true;
    List.copyOf(links.values()).forEach(PipelinedConnection::close);
  }

  private Future<Response> route(Call call, long patienceMillis) {
    Endpoint master = master(call.slot());
    if (master == null) {
      return refused("no master is known");
    }
    return send(call, master, false, MAX_REDIRECTS, patienceMillis);
  }

  /** Names the script by its digest, and sends it whole if the server does not know it. */
  private Future<Response> evaluate(Call call, Endpoint server, boolean asking, boolean whole) {
    if (closed) {
      return refused("the store is closed");
    }
    PipelinedConnection link = link(server);
    if (asking) {
      link.send(Request.cmd(Command.ASKING));
    }
    return link.send(call.script().request(call.keys(), call.arguments(), whole))
        .recover(
            error ->
                !whole && String.valueOf(error.getMessage()).startsWith("NOSCRIPT ")
                    ? evaluate(call, server, asking, true)
                    : Future.failedFuture(error));
  }

  private Future<Response> send(
      Call call, Endpoint server, boolean asking, int hops, long patienceMillis) {
    return evaluate(call, server, asking, false)
        .recover(
            error -> {
              if (error instanceof StoreUnavailable) {
                return Future.failedFuture(error);
              }
              String message = String.valueOf(error.getMessage());
              String[] words = message.split(" ", -1);
              boolean ask = words[0].equals("ASK");
              boolean redirected = context.isCluster() && (ask || words[0].equals("MOVED"));
              if (redirected && hops > 0) {
                if (!ask) {
                  context.topology().refresh();
                }
                return send(call, target(words[2], server), ask, hops - 1, patienceMillis);
              }
              // Endless redirects mean that one of the two nodes has yet to hear of the move's end.
              boolean migrating =
                  redirected || words[0].equals("TRYAGAIN") || message.contains(KEY_LEFT);
              if (migrating && call.divisible()) {
                return Future.failedFuture(new SlotMigrating());
              }
              if (migrating && patienceMillis > 0) {
                return routeLater(call, patienceMillis);
              }
              PipelinedConnection link = link(server);
              if (message.contains("OOM ") && !mustWrite) {
                context.observer().failed();
              } else {
                link.trip(error);
              }
              return Future.failedFuture(link.unavailable(error));
            });
  }

  private Future<Response> routeLater(Call call, long patienceMillis) {
    Promise<Response> retried = Promise.promise();
    loop.after(
        TRY_AGAIN_MILLIS, () -> route(call, patienceMillis - TRY_AGAIN_MILLIS).onComplete(retried));
    return retried.future();
  }

  private PipelinedConnection link(Endpoint server) {
    return links.computeIfAbsent(
        server,
        ignored ->
            new PipelinedConnection(loop, context.clientFactory(), server, timeoutMillis, purpose));
  }

  private Future<Response> refused(String cause) {
    return Future.failedFuture(
        new StoreUnavailable("Redis at " + context.config() + " is unavailable: " + cause, false));
  }

  /** A redirect writes IPv6 without brackets, and no host for the one that answered. */
  private static Endpoint target(String address, Endpoint answered) {
    int colon = address.lastIndexOf(':');
    return new Endpoint(
        colon == 0 ? answered.host() : address.substring(0, colon),
        Integer.parseInt(address.substring(colon + 1)));
  }
}
