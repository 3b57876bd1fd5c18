package dev.levee.core.respond;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why Levee answers.
 *
 * @param waitMillis how long until a retry would be admitted; 0 if waiting will not help
 * @param statuses nearest to exhaustion first
 * @param cause the limit that gave the code
 * @param blocked the address or identity that a block met, which may not be the client's own name
 */
public record Refusal(
    RefusalCode code,
    long waitMillis,
    List<LimitStatus> statuses,
    @Nullable LimitStatus cause,
    @Nullable String blocked) {
  public Refusal(
      RefusalCode code, long waitMillis, List<LimitStatus> statuses, @Nullable LimitStatus cause) {
    this(code, waitMillis, statuses, cause, null);
  }

  public static Refusal blocked(String client, long waitMillis) {
    return new Refusal(RefusalCode.BLOCKED, waitMillis, List.of(), null, client);
  }

  public static Refusal of(RefusalCode code) {
    return after(code, code.status() == 503 ? Units.SECOND : 0);
  }

  public static Refusal after(RefusalCode code, long waitMillis) {
    return new Refusal(code, waitMillis, List.of(), null);
  }
}
