package dev.levee.core.login;

import dev.levee.core.classify.RecentCounts;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.units.Units;

/**
 * Remembers recent attempts, to tell a new guess from a repeated one. Credentials are kept only as
 * a few bits of a hash under a key that this process made up. Thread-safe.
 */
public final class LoginMemory {
  private final KeyedHash hash = new KeyedHash(KeyedHash.randomSecret());
  private final RecentCounts offers = new RecentCounts(15, Units.DAY);
  private final RecentCounts guessedAccounts = new RecentCounts(13, Units.DAY);
  private final RecentCounts rightPasswords = new RecentCounts(12, 10 * Units.MINUTE);
  private final RecentCounts protectedTargets = new RecentCounts(12, Units.DAY);
  private final RecentCounts publicTargets = new RecentCounts(12, Units.DAY);
  private final RecentCounts statuses = new RecentCounts(10, 30 * Units.DAY);

  /**
   * Notes an attempt, and says whether the client has made the same one lately with the same
   * outcome.
   */
  public boolean isRepeat(String client, LoginRequest login, LoginOutcome outcome, long nowMillis) {
    // A success is the same as long as its password is, so that padding a form earns no more
    // credit.
    String text =
        outcome == LoginOutcome.SUCCESS && login.text() != null && !login.passwords().isEmpty()
            ? login.accounts() + "" + login.passwords()
            : login.text();
    // A success is reported again each hour, since the detector keeps its credit for no longer.
    long period =
        outcome == LoginOutcome.SUCCESS
            ? 1 + nowMillis / Units.HOUR
            : outcome == LoginOutcome.FAILURE ? 0 : -1;
    return text != null
        && !offers.mark(RecentCounts.key(period, hash.of(client + "\n" + text)), nowMillis);
  }

  /** Notes a wrong guess, and says whether it is the client's first at this account. */
  public boolean isFirstGuess(String client, String account, long nowMillis) {
    return guessedAccounts.mark(RecentCounts.key(RecentCounts.key(0, client), account), nowMillis);
  }

  /**
   * Notes a password that seemed to get in, and says whether another one just did. An account has
   * one password, so the app's answers are then being misread.
   */
  public boolean contradicts(String client, String account, String password, long nowMillis) {
    long key = RecentCounts.key(RecentCounts.key(0, client), account);
    int mark = 1 + Math.floorMod(hash.of(password).hashCode(), RecentCounts.MAX);
    int before = rightPasswords.get(key, nowMillis);
    rightPasswords.set(key, before == 0 ? mark : before, nowMillis);
    return before != 0 && before != mark;
  }

  /** Notes whether the app asked for credentials at this target, or served it without any. */
  public void sawTarget(RequestAttributes request, boolean isProtected, long nowMillis) {
    (isProtected ? protectedTargets : publicTargets).set(keyOf(request), 1, nowMillis);
  }

  /**
   * Whether being served here proves a header's password. A public page ignores the header.
   *
   * @param presumed what to take a target for that has been seen neither way
   */
  public boolean checksPassword(RequestAttributes request, boolean presumed, long nowMillis) {
    long key = keyOf(request);
    return !publicTargets.has(key, nowMillis) && (presumed || protectedTargets.has(key, nowMillis));
  }

  /**
   * Reads an outcome from a status alone, as a log has it, by the statuses that the path has given
   * so far. An app that says 401 means that for a failure. One that gives both pages and redirects
   * shows its form again for a failure.
   */
  public LoginOutcome infer(String path, int status, long nowMillis) {
    boolean page = ResponseSampler.isSuccess(status);
    boolean redirect = status == 302 || status == 303;
    statuses.set(RecentCounts.key(page ? 200 : redirect ? 302 : status, path), 1, nowMillis);
    if (!page && !redirect) {
      return status == 401 || status == 403 ? LoginOutcome.FAILURE : LoginOutcome.UNKNOWN;
    } else if (statuses.has(RecentCounts.key(401, path), nowMillis)) {
      return LoginOutcome.SUCCESS;
    } else if (statuses.has(RecentCounts.key(page ? 302 : 200, path), nowMillis)) {
      return page ? LoginOutcome.FAILURE : LoginOutcome.SUCCESS;
    }
    return LoginOutcome.UNKNOWN;
  }

  /** Notes a status, and says whether this path has ever answered 401. */
  public boolean hasSaid401(String path, int status, long nowMillis) {
    if (status == 401) {
      statuses.set(RecentCounts.key(401, path), 1, nowMillis);
    }
    return statuses.has(RecentCounts.key(401, path), nowMillis);
  }

  private static long keyOf(RequestAttributes request) {
    return RecentCounts.key(RecentCounts.key(0, request.method()), request.request().target());
  }
}
