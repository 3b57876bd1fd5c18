package dev.levee.store.connection;

import dev.levee.core.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Redis;
import io.vertx.redis.client.RedisConnection;
import io.vertx.redis.client.Request;
import io.vertx.redis.client.Response;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One held, pipelined connection, with a deadline and a breaker. After a failure every call fails
 * at once, until a new connection has passed its greeting. Used only on its loop.
 */
public final class PipelinedConnection {
  /** Also the deadline of calls that no request waits for. */
  static final long CONNECT_MILLIS = 2000;

  private static final long FIRST_RETRY_MILLIS = 50;
  private static final long LAST_RETRY_MILLIS = 1000;
  private static final long HEARTBEAT_MILLIS = 10_000;
  private static final int TICKS_PER_DEADLINE = 4;

  /** What a connection is used for: how it is tested, and who hears of its failures. */
  public interface Purpose {
    /** What a new connection must do before it is used. */
    default Future<?> greet(Endpoint server, RedisConnection connection) {
      return Future.succeededFuture();
    }

    default void up(PipelinedConnection link) {}

    /** Called every ten seconds while the connection is up. */
    default void stillUp(PipelinedConnection link) {}

    default void down(PipelinedConnection link, String cause) {}
  }

  private record Call(Request request, Promise<Response> answer, long tick) {}

  private final StoreEventLoop loop;
  private final RedisClientFactory clientFactory;
  private final Endpoint server;
  private final long timeoutMillis;
  private final Purpose purpose;
  private final Deque<Call> calls = new ArrayDeque<>();
  private final Promise<Void> settled = Promise.promise();

  private @Nullable Redis client;
  private @Nullable RedisConnection connection;

  /** Null while the link is up, and while calls still wait for its first connection. */
  private @Nullable StoreUnavailable outage;

  private int attempt;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private long ticks;
  private boolean ticking;
  private boolean closed;

  PipelinedConnection(
      StoreEventLoop loop,
      RedisClientFactory clientFactory,
      Endpoint server,
      long timeoutMillis,
      Purpose purpose) {
    this.loop = loop;
    this.clientFactory = clientFactory;
    this.server = server;
    this.timeoutMillis = timeoutMillis;
    this.purpose = purpose;
    loop.later(this::connect);
  }

  Endpoint server() {
    return server;
  }

  /** Succeeds when the first attempt to connect has ended, either way. */
  Future<Void> settled() {
    return settled.future();
  }

  boolean isDown() {
    return outage != null;
  }

  boolean isIdle() {
    return calls.isEmpty();
  }

  /** Fails with Redis's own error, for the caller to judge, or with {@link StoreUnavailable}. */
  Future<Response> send(Request request) {
    if (outage != null) {
      return Future.failedFuture(outage);
    }
    Call call = new Call(request, Promise.promise(), ticks);
    calls.add(call);
    if (connection != null) {
      write(connection, call);
    }
    watch();
    return call.answer().future();
  }

  /** Opens the breaker because of an error that Redis answered. */
  void trip(Throwable error) {
    if (connection != null) {
      fail(attempt, clientFactory.explain(error));
    }
  }

  StoreUnavailable unavailable(Throwable error) {
    return unavailable(clientFactory.explain(error), false);
  }

  void close() {
    closed = true;
    attempt++;
    failCalls("the connection was closed", disconnect());
  }

  private void connect() {
    if (closed) {
      return;
    }
    int mine = ++attempt;
    long deadline = Math.max(CONNECT_MILLIS, timeoutMillis);
    clientFactory
        .client(loop, server)
        .compose(
            made -> {
              if (mine != attempt) {
                loop.close(made);
                return Future.failedFuture("given up");
              }
              client = made;
              return made.connect();
            })
        .compose(
            made -> {
              made.exceptionHandler(failure -> fail(mine, clientFactory.explain(failure)));
              made.endHandler(ignored -> fail(mine, "the connection closed"));
              return purpose.greet(server, made).map(made);
            })
        .onComplete(
            made -> connected(mine, made), failure -> fail(mine, clientFactory.explain(failure)));
    loop.after(
        deadline,
        () -> {
          if (connection == null) {
            fail(mine, "no answer within " + deadline + " ms");
          }
        });
  }

  private void connected(int mine, RedisConnection made) {
    if (mine == attempt) {
      connection = made;
      outage = null;
      List.copyOf(calls).forEach(call -> write(made, call));
      purpose.up(this);
      settled.tryComplete();
      // A server that greets and then fails each call is not dialled at the quickest pace.
      loop.after(LAST_RETRY_MILLIS, () -> heartbeat(mine));
    }
  }

  /** Keeps an idle connection from being closed by Redis or a load balancer. */
  private void heartbeat(int mine) {
    if (mine == attempt) {
      retryMillis = FIRST_RETRY_MILLIS;
      purpose.stillUp(this);
      if (isIdle()) {
        send(Request.cmd(Command.PING));
      }
      loop.after(HEARTBEAT_MILLIS, () -> heartbeat(mine));
    }
  }

  private void write(RedisConnection to, Call call) {
    int mine = attempt;
    to.send(call.request())
        .onComplete(
            (reply, failure) -> {
              if (failure != null && !isAnswer(failure)) {
                fail(mine, clientFactory.explain(failure));
              } else if (mine == attempt && calls.remove(call)) {
                call.answer().complete(reply, failure);
              }
            });
  }

  private static boolean isAnswer(Throwable failure) {
    return failure instanceof Response && !"CONNECTION_CLOSED".equals(failure.getMessage());
  }

  /**
   * The deadline is counted in ticks that this loop really ran. By the wall clock, a pause of our
   * own (garbage collection, a throttled container) would be taken for an outage.
   */
  private void watch() {
    if (!ticking && !calls.isEmpty()) {
      ticking = true;
      loop.after(Math.max(1, timeoutMillis / TICKS_PER_DEADLINE), this::tick);
    }
  }

  private void tick() {
    ticking = false;
    ticks++;
    if (!calls.isEmpty() && ticks - calls.getFirst().tick() > TICKS_PER_DEADLINE) {
      String cause = "no answer within " + timeoutMillis + " ms";
      if (connection != null) {
        fail(attempt, cause);
      } else {
        purpose.down(this, cause);
        failCalls(cause, false);
      }
    }
    watch();
  }

  private void fail(int mine, String cause) {
    if (mine == attempt) {
      attempt++;
      boolean sent = disconnect();
      loop.after(retryMillis, this::connect);
      retryMillis = Math.min(LAST_RETRY_MILLIS, retryMillis * 2);
      purpose.down(this, cause);
      failCalls(cause, sent);
    }
  }

  /** Closes the whole client, since closing a connection only returns its socket to a pool. */
  private boolean disconnect() {
    boolean wasConnected = connection != null;
    connection = null;
    if (client != null) {
      loop.close(client);
      client = null;
    }
    return wasConnected;
  }

  private void failCalls(String cause, boolean sent) {
    outage = unavailable(cause, false);
    List<Call> failed = List.copyOf(calls);
    calls.clear();
    failed.forEach(call -> call.answer().fail(unavailable(cause, sent)));
    settled.tryComplete();
  }

  private StoreUnavailable unavailable(String cause, boolean mayHaveRun) {
    return new StoreUnavailable("Redis at " + server + " is unavailable: " + cause, mayHaveRun);
  }
}
