package dev.levee.core.verdict;

import dev.levee.core.http.BodyWatcher;
import dev.levee.core.http.Request;
import java.util.function.Consumer;

/** A request in progress, and what its host (a sidecar, a replay, a test) can do for it. */
public interface Exchange extends Request {
  /**
   * Buffers the body and hands it over on the request's thread. Of one that is longer than {@code
   * maxBytes}, it hands over a start that is longer too. Either way the app still gets every byte.
   * Not called back if the client leaves.
   */
  void readBody(int maxBytes, Consumer<byte[]> done);

  /**
   * Called just before the request is admitted, if the verdict rests on the start of a longer body.
   * A host that has an app must show the watcher each piece before the app gets it.
   */
  default void watchBody(BodyWatcher watcher) {
    watcher.close();
  }

  /**
   * Called just before a CORS preflight is admitted to where its call would meet rules. Anyone can
   * make up a preflight, and an app may ignore the method. So a host that has an app must pass on
   * only the status and the CORS headers of its answer.
   */
  default void withholdContent() {}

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
