package dev.levee.store.connection;

import io.netty.channel.EventLoop;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Vertx;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.internal.VertxInternal;
import io.vertx.redis.client.Redis;
import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * One event loop, with a context of the store's own. Undeploying the verticle that asked first
 * therefore closes none of its connections or timers.
 */
public final class StoreEventLoop {
  private final VertxInternal vertx;
  private final ContextInternal context;
  private final Set<Future<Void>> closingClients = ConcurrentHashMap.newKeySet();

  public StoreEventLoop(Vertx vertx, EventLoop thread) {
    this.vertx = (VertxInternal) vertx;
    context =
        this.vertx
            .contextBuilder()
            .withThreadingModel(ThreadingModel.EVENT_LOOP)
            .withEventLoop(thread)
            .build();
  }

  /** The caller's event loop, or some loop if it is on none. */
  public static EventLoop current(Vertx vertx) {
    return ((VertxInternal) vertx).getOrCreateContext().nettyEventLoop();
  }

  public Vertx vertx() {
    return vertx;
  }

  public boolean isCurrent() {
    return context.nettyEventLoop().inEventLoop();
  }

  /** Runs a task after the loop has handled the input that is waiting. */
  public void later(Runnable task) {
    context.runOnContext(ignored -> task.run());
  }

  /** Starts something on this loop, from any thread. */
  public <T> Future<T> submit(Supplier<Future<T>> task) {
    Promise<T> started = Promise.promise();
    Future<T> result = started.future().transform(ignored -> task.get());
    later(started::complete);
    return result;
  }

  public void after(long delayMillis, Runnable task) {
    context.setTimer(delayMillis, id -> task.run());
  }

  /** Starts to close a client, and remembers it until its socket has closed. */
  void close(Redis client) {
    Future<Void> closing = client.close();
    closingClients.add(closing);
    closing.onComplete(ignored -> closingClients.remove(closing));
  }

  /**
   * Completes when the sockets of all closed clients have closed. Vert.x must not stop before that:
   * it no longer waits for such a client, and stops the thread that the socket reports to.
   */
  public Future<Void> clientsClosed() {
    return Future.join(List.copyOf(closingClients)).otherwiseEmpty().mapEmpty();
  }

  Future<String> resolve(String host) {
    return vertx.nameResolver().resolve(host).map(InetAddress::getHostAddress);
  }
}
