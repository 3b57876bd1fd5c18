package dev.levee.core.verdict;

import dev.levee.core.client.JwtVerifier;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Holds a request while the keys for its token are fetched, so that a valid token is not taken for
 * a forged one at start-up or at a rotation.
 */
final class TokenKeyWait {
  static final long MAX_WAIT_MILLIS = 3000;

  /** Anyone can send a token with an unknown key. Past this many, such requests do not wait. */
  static final int MAX_WAITING = 1000;

  private final AtomicInteger waiting = new AtomicInteger();

  /**
   * Returns false if there is nothing to wait for. Otherwise runs one of the tasks later, on the
   * request's thread.
   */
  boolean holds(RequestContext context, long deadlineMillis, Runnable fetched, Runnable timedOut) {
    CompletionStage<?> keys = context.credentials().pendingKeys();
    long leftMillis = deadlineMillis - context.nowMillis();
    if (keys == null || leftMillis <= 0 || AccessCheck.isExempt(context)) {
      return false;
    }
    if (keys.equals(JwtVerifier.UNAVAILABLE) || waiting.get() >= MAX_WAITING) {
      return false;
    }
    waiting.incrementAndGet();
    Waiter waiter = new Waiter();
    Exchange exchange = context.exchange();
    exchange.after(leftMillis, () -> waiter.end(timedOut));
    var unused = keys.whenComplete((any, failure) -> exchange.after(0, () -> waiter.end(fetched)));
    exchange.onLeave(() -> waiter.end(() -> {}));
    return true;
  }

  private final class Waiter {
    private boolean ended;

    void end(Runnable then) {
      if (!ended) {
        ended = true;
        waiting.decrementAndGet();
        then.run();
      }
    }
  }
}
