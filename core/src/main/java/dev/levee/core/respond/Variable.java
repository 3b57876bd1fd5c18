package dev.levee.core.respond;

import dev.levee.core.client.Reference;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.units.Units;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What a template can name in braces. */
enum Variable {
  NAME,
  LIMIT,
  REMAINING,
  USED,
  COST,
  WINDOW,
  RESET,
  RESET_AT,
  RESET_TIME,
  PENALTY,
  RETRY_AFTER,
  RETRY_AFTER_MS,
  WAIT,
  REFERENCE,
  CHALLENGE,
  CODE,
  TITLE,
  TIER,
  CLIENT,
  METHOD,
  PATH;

  /**
   * What there is to say of one response.
   *
   * @param challenge HTML of Levee's own, which is not escaped
   */
  record Scope(
      @Nullable ResponseContext to,
      @Nullable LimitStatus standing,
      @Nullable Refusal refusal,
      @Nullable String challenge) {
    Scope(@Nullable ResponseContext to, @Nullable LimitStatus standing, @Nullable Refusal refusal) {
      this(to, standing, refusal, null);
    }
  }

  /** The value, or null where the response has none. */
  @Nullable Object in(Scope scope) {
    Refusal refusal = scope.refusal();
    ResponseContext to = scope.to();
    long waitMillis = refusal == null ? 0 : refusal.waitMillis();
    return switch (this) {
      case RETRY_AFTER -> waitMillis == 0 ? null : Units.seconds(waitMillis);
      case RETRY_AFTER_MS -> waitMillis == 0 ? null : waitMillis;
      case WAIT -> waitMillis == 0 ? null : inWords(Units.seconds(waitMillis));
      case REFERENCE ->
          to == null
              ? null
              : Reference.of(
                  refusal != null && refusal.blocked() != null
                      ? refusal.blocked()
                      : to.attributes().client().id());
      case CHALLENGE -> scope.challenge();
      case CODE -> refusal == null ? null : refusal.code().label();
      case TITLE -> refusal == null ? null : refusal.code().title();
      case TIER -> to == null ? null : to.tierName();
      case CLIENT -> to == null ? null : to.attributes().client().id();
      case METHOD -> to == null ? null : to.attributes().method();
      case PATH -> to == null ? null : PercentDecoder.decode(to.attributes().target().rawPath());
      default -> scope.standing() == null ? null : of(scope.standing());
    };
  }

  private Object of(LimitStatus status) {
    return switch (this) {
      case LIMIT -> status.policy().limit();
      case REMAINING -> status.remaining();
      case USED -> status.used();
      case COST -> status.cost();
      case WINDOW -> Units.seconds(status.policy().windowMillis());
      case RESET -> status.resetSeconds();
      case RESET_AT -> status.resetAtSeconds();
      case RESET_TIME -> Instant.ofEpochSecond(status.resetAtSeconds());
      case PENALTY -> Units.seconds(status.penaltyMillis());
      default -> status.policy().name();
    };
  }

  /** Rounded up, so that whoever waits so long is admitted. */
  private static String inWords(long seconds) {
    if (seconds < 120) {
      return seconds == 1 ? "1 second" : seconds + " seconds";
    }
    long minutes = (seconds + 59) / 60;
    long hours = (minutes + 59) / 60;
    return minutes < 120
        ? minutes + " minutes"
        : hours <= 48 ? hours + " hours" : (hours + 23) / 24 + " days";
  }

  boolean isNumber() {
    return switch (this) {
      case NAME, RESET_TIME, WAIT, REFERENCE, CHALLENGE, CODE, TITLE, TIER, CLIENT, METHOD, PATH ->
          false;
      default -> true;
    };
  }
}
