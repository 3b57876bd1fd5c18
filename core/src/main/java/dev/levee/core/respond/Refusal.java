package dev.levee.core.respond;

import dev.levee.core.http.Code;
import dev.levee.core.yaml.Units;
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
    Code code, long waitMillis, List<Standing> standings, @Nullable Standing cause) {
  public static Refusal of(Code code) {
    return after(code, code.status() == 503 ? Units.SECOND : 0);
  }

  public static Refusal after(Code code, long waitMillis) {
    return new Refusal(code, waitMillis, List.of(), null);
  }
}
