package dev.levee.core.upstream;

/**
 * Whether one server should get requests. Health checks take it out of service and put it back.
 * Failed requests eject it for a time, which doubles while it goes on failing.
 */
public final class ServerHealth {
  private static final int FAILURES_TO_EJECT = 5;
  private static final int CHECKS_TO_CHANGE = 2;
  private static final long FIRST_EJECTION_MILLIS = 2000;
  private static final long LONGEST_EJECTION_MILLIS = 30_000;
  private static final long SLOW_START_MILLIS = 10_000;
  private static final double FIRST_SHARE = 0.1;

  /** So long ago that nothing of it is left, yet safe to subtract. */
  private static final long NEVER = Long.MIN_VALUE / 2;

  private volatile int failures;
  private volatile boolean failsChecks;

  /** When it returned to service, or when it will. */
  private volatile long backMillis = NEVER;

  /** From an ejection until the server is seen to work again. */
  private volatile boolean suspect;

  private boolean unreachable;
  private long ejectionMillis;
  private int contraryChecks;

  public boolean isAvailable(long nowMillis) {
    return !failsChecks && nowMillis >= backMillis;
  }

  /** Unlike {@link #isAvailable}, this stays false while an ejected server gets another try. */
  public boolean isHealthy() {
    return !failsChecks && !suspect;
  }

  /** The part of its weight that it gets now. A server that has returned is eased in. */
  double share(long nowMillis) {
    return Math.max(
        FIRST_SHARE, Math.min(1, (nowMillis - backMillis) / (double) SLOW_START_MILLIS));
  }

  /** It answered a request. */
  public void onSuccess(long nowMillis) {
    if (failures > 0 || suspect) {
      synchronized (this) {
        failures = 0;
        if (unreachable) {
          backMillis = Math.min(backMillis, nowMillis);
        }
        suspect &= nowMillis < backMillis;
      }
    }
  }

  /** It took no connection. No client can cause that, so once is enough. */
  public synchronized void onUnreachable(long nowMillis) {
    eject(true, nowMillis);
  }

  /**
   * It broke off, timed out, or answered with a 5xx.
   *
   * @param mayEject false if too many others are out already
   */
  public synchronized void onFailure(boolean mayEject, long nowMillis) {
    failures = Math.min(FAILURES_TO_EJECT, failures + 1);
    if (mayEject && (suspect || failures == FAILURES_TO_EJECT)) {
      eject(false, nowMillis);
    }
  }

  private void eject(boolean noConnection, long nowMillis) {
    if (nowMillis < backMillis) {
      return;
    }
    ejectionMillis =
        suspect ? Math.min(LONGEST_EJECTION_MILLIS, 2 * ejectionMillis) : FIRST_EJECTION_MILLIS;
    backMillis = nowMillis + ejectionMillis;
    unreachable = noConnection;
    suspect = true;
  }

  public synchronized void onCheck(boolean passed, long nowMillis) {
    contraryChecks = passed == failsChecks ? contraryChecks + 1 : 0;
    if (contraryChecks == CHECKS_TO_CHANGE) {
      contraryChecks = 0;
      failsChecks = !passed;
      backMillis = Math.max(backMillis, nowMillis);
    }
    // A server may pass its check and still fail requests, so only this ejection is ended early.
    if (passed && suspect && unreachable) {
      onSuccess(nowMillis);
    }
  }

  /** Health checks were switched off, so their last word no longer holds. */
  public synchronized void forgetChecks() {
    failsChecks = false;
    contraryChecks = 0;
  }
}
