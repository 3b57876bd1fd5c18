package dev.levee.core.cost;

import dev.levee.core.units.Units;
import java.util.regex.Pattern;

/** Reads a quantity that a client or an app wrote. Whatever is doubtful costs more, never less. */
public final class Quantity {
  /** Stands for a value that is missing, negative or no number. */
  public static final long UNKNOWN = -1;

  private static final Pattern NUMBER = Pattern.compile("[0-9]+(\\.[0-9]+)?([eE][+-]?[0-9]+)?");

  private Quantity() {}

  /** Rounds a fraction up, and a huge number down to more than any limit allows. */
  public static long parse(String text) {
    String number = text.strip();
    return NUMBER.matcher(number).matches()
        ? (long) Math.min(Math.ceil(Double.parseDouble(number)), Units.MAX_AMOUNT + 1.0)
        : UNKNOWN;
  }
}
