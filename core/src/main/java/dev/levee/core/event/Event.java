package dev.levee.core.event;

import dev.levee.core.decision.Decision;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.login.LoginOutcome;
import org.jspecify.annotations.Nullable;

/**
 * Something that a sidecar saw.
 *
 * @param count how many like events this one stands for
 */
public record Event(long timeMillis, RequestSummary request, Detail detail, long count) {
  /** What happened. */
  public sealed interface Detail {}

  /** A limit refused the request, or would have. */
  public record LimitReached(String limit, RefusalCode code, Cause cause) implements Detail {}

  /** Why a limit was reached. Only {@link #CLIENT} is evidence against the client. */
  public enum Cause {
    /** The client used up an allowance of its own. */
    CLIENT,
    /** Others used up the allowance, or it is one that strangers share, such as a global one. */
    SHARED,
    /** The request would have fitted but for a tightening. */
    TIGHTENING,
    /** The limit is in shadow mode, and the request went through. */
    SHADOW
  }

  /** A subject's usage passed a share of its quota, for the first time in this window. */
  public record QuotaThreshold(
      String limit, String subject, int percent, long used, long amount, long resetAtMillis)
      implements Detail {}

  /** A filter, the deny list or inspection refused the request. */
  public record FilterMatched(String filter) implements Detail {}

  /**
   * The app answered a request that offered new credentials.
   *
   * @param account the keyed hash of the account's name, if the request gave one
   */
  public record LoginAttempted(@Nullable String account, int status, LoginOutcome outcome)
      implements Detail {}

  /** The app answered a request that a scanner or a guesser might have made. */
  public record ResponseSeen(int status) implements Detail {}

  /** A known key was used from the visit's address. Sent once in a while for each pair. */
  public record KeyUsed() implements Detail {}

  /**
   * A request was asked for a pass, or sent a solution. This is never evidence.
   *
   * @param rule the filter or limit that asked, or the scenario of the block
   */
  public record Challenge(ChallengeStep step, String rule, @Nullable PassableBlock block)
      implements Detail {}

  /** How far a challenge got. */
  public enum ChallengeStep {
    CHALLENGED,
    PASSED,
    FAILED
  }

  /** Names the block that a challenge was for. */
  public record PassableBlock(String target, long sinceMillis) {
    public static PassableBlock of(Decision block) {
      return new PassableBlock(block.target(), block.sinceMillis());
    }
  }

  /** The sidecar itself blocked the client. */
  public record Blocked(Decision decision) implements Detail {}
}
