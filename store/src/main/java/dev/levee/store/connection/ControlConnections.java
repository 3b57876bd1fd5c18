package dev.levee.store.connection;

import static java.util.Objects.requireNonNull;

import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.RedisConnection;
import io.vertx.redis.client.Request;
import io.vertx.redis.client.Response;
import io.vertx.redis.client.ResponseType;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The connections for all that is not usage: one for calls, on which no request waits, and one that
 * hears hints. A hint only says what to read again, so a lost one costs a second.
 */
public final class ControlConnections {
  private final StoreEventLoop loop;
  private final StoreContext context;
  private final SlotRouter router;
  private final Map<String, Supplier<Future<?>>> listeners = new ConcurrentHashMap<>();
  private @Nullable PipelinedConnection hints;
  private int connections;
  private boolean closed;

  public ControlConnections(StoreEventLoop loop, StoreContext context) {
    this.loop = loop;
    this.context = context;
    PipelinedConnection.Purpose purpose =
        new OutageListener(context.health()) {
          @Override
          public Future<?> greet(Endpoint server, RedisConnection connection) {
            // Fails while Redis loads its data, or if this user may not run scripts.
            return context.probe(context.script(), server, connection);
          }

          @Override
          public void up(PipelinedConnection link) {
            int mine = ++connections;
            // The outage lasts until this process agrees with the others again.
            catchUp()
                .onComplete(
                    ignored -> {
                      if (mine == connections && !link.isDown()) {
                        super.up(link);
                      }
                    });
          }
        };
    long timeout = Math.max(PipelinedConnection.CONNECT_MILLIS, context.config().timeoutMillis());
    router = new SlotRouter(loop, context, timeout, false, purpose);
  }

  public StoreEventLoop loop() {
    return loop;
  }

  /** Rises with each new connection, which may be to another server. */
  public int connections() {
    return connections;
  }

  /** Runs a task on the loop after each hint of this name, and after each reconnection. */
  public void onHint(String name, Supplier<Future<?>> task) {
    listeners.put(name, task);
  }

  /** Runs a script on the service's shared keys. Only on the loop. */
  public Future<Response> call(LuaScript script, List<String> keys, List<?> arguments) {
    return router.call(context.layout().sharedSlot(), script, keys, arguments);
  }

  /** Follows the slot map. Only on the loop. */
  public void connect() {
    Endpoint master = context.topology().map().master(context.layout().sharedSlot());
    if (master == null || closed) {
      return;
    }
    router.keep(List.of(master));
    if (hints != null && hints.server().equals(master)) {
      return;
    }
    if (hints != null) {
      hints.close();
    }
    PipelinedConnection.Purpose subscriber =
        new PipelinedConnection.Purpose() {
          @Override
          public Future<?> greet(Endpoint server, RedisConnection connection) {
            return connection
                .handler(ControlConnections.this::hear)
                .send(Request.cmd(Command.SUBSCRIBE).arg(context.layout().channel()));
          }
        };
    hints =
        new PipelinedConnection(
            loop, context.clientFactory(), master, PipelinedConnection.CONNECT_MILLIS, subscriber);
  }

  public void close() {
    closed = true;
    router.close();
    if (hints != null) {
      hints.close();
    }
  }

  /** Anything else, such as the subscription's start, may mean that hints were missed. */
  private void hear(@Nullable Response message) {
    boolean isHint =
        message != null
            && (message.type() == ResponseType.PUSH || message.type() == ResponseType.MULTI)
            && message.size() == 3;
    Supplier<Future<?>> named =
        isHint ? listeners.get(String.valueOf(requireNonNull(message).get(2))) : null;
    if (named != null) {
      var unused = named.get();
    } else {
      catchUp();
    }
  }

  private Future<?> catchUp() {
    return Future.join(listeners.values().stream().map(Supplier::get).toList());
  }
}
