package dev.levee.core.verdict;

import dev.levee.core.http.Request;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A request in progress, and what its host (a sidecar, a replay, a test) can do for it. */
public interface Exchange extends Request {
  /**
   * Buffers the body and hands it over on the request's thread, or null if it is longer than {@code
   * maxBytes}. Either way the app still gets every byte. Not called back if the client leaves.
   */
  void readBody(int maxBytes, Consumer<byte @Nullable []> done);

  /**
   * Runs a task on the request's thread after a delay, which may be 0. Any thread may call this.
   */
  void after(long delayMillis, Runnable task);

  /** Runs a task on the request's thread if the client leaves before the verdict, or has left. */
  void onLeave(Runnable task);

  /**
   * Takes the verdict, on the request's thread. Called at most once, perhaps after the client left.
   */
  void decide(Verdict verdict);
}
