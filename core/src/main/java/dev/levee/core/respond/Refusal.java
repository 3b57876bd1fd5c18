package dev.levee.core.respond;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why Levee answers.
 *
 * @param waitMillis how long until a retry would be admitted; 0 if waiting will not help
 * @param standings nearest to exhaustion first
 * @param cause the standing that gave the code
 */
public record Refusal(
    RefusalCode code, long waitMillis, List<LimitStatus> statuses, @Nullable LimitStatus cause) {
  public static Refusal of(RefusalCode code) {
    return after(code, code.status() == 503 ? Units.SECOND : 0);
  }

  public static Refusal after(RefusalCode code, long waitMillis) {
    return new Refusal(code, waitMillis, List.of(), null);
  }
}
