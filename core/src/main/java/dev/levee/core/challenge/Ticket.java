package dev.levee.core.challenge;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One challenge, as the page carries it: {@code ISSUED.DIFFICULTY.RULE.RANDOM.SIGNATURE}.
 *
 * @param signed all that stands before the signature
 * @param ruleTag stands for the rule that asked, whose name is not the visitor's business
 * @param signature also the seed of the puzzle, so no work can be done in advance
 */
public record Ticket(
    String signed, long issuedMillis, int difficulty, String ruleTag, String signature) {
  private static final Pattern FORM =
      Pattern.compile(
          "(([0-9a-z]{1,12})\\.([0-9]{1,2})\\.([0-9a-z]{1,7})\\.[0-9a-z]{1,7})\\.([\\w-]{16})");

  /** Null if the text is not a ticket. This does not check the signature. */
  public static @Nullable Ticket parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      return null;
    }
    int difficulty = Integer.parseInt(form.group(3));
    return difficulty < 1 || difficulty > ProofOfWork.MAX_DIFFICULTY
        ? null
        : new Ticket(
            form.group(1),
            Long.parseLong(form.group(2), 36),
            difficulty,
            form.group(4),
            form.group(5));
  }

  public static String tagOf(String rule) {
    return Integer.toUnsignedString(rule.hashCode(), 36);
  }
}
