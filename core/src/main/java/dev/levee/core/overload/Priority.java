package dev.levee.core.overload;

import java.util.Locale;

/** Who gets the app's capacity when there is too little. The first constant is served first. */
public enum Priority {
  HIGH,
  NORMAL,
  LOW;

  private final String label = name().toLowerCase(Locale.ROOT);

  public String label() {
    return label;
  }
}
