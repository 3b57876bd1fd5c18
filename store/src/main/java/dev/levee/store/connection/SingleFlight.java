package dev.levee.store.connection;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a task once at a time. All who ask during a run share the next one, so each gets a run that
 * began after it asked. Used on one loop.
 */
public final class SingleFlight {
  private final Supplier<Future<Void>> task;
  private boolean running;
  private @Nullable Promise<Void> next;

  public SingleFlight(Supplier<Future<Void>> task) {
    this.task = task;
  }

  public Future<Void> run() {
    if (running) {
      if (next == null) {
        next = Promise.promise();
      }
      return next.future();
    }
    running = true;
    return Future.succeededFuture().compose(ignored -> task.get()).andThen(ignored -> finished());
  }

  private void finished() {
    running = false;
    Promise<Void> waiting = next;
    next = null;
    if (waiting != null) {
      run().onComplete(waiting);
    }
  }
}
