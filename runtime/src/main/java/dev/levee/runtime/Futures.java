package dev.levee.runtime;

import io.vertx.core.Future;
import java.util.concurrent.CompletionException;

/** For the steps of a start, a reload or a stop, which read best in order. */
public final class Futures {
  private Futures() {}

  /**
   * Blocks, also on a worker thread, which {@link Future#await} refuses. A {@link Failure} is
   * thrown as it is, and any other cause inside a {@link CompletionException}.
   */
  public static <T> T join(Future<T> future) {
    try {
      return future.toCompletionStage().toCompletableFuture().join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof Failure failure ? failure : e;
    }
  }
}
