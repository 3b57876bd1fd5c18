package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** Ends a command with one line for the user, which gives the cause and then the fix. */
public final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;

  private Failure(int status, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.status = status;
  }

  /** The command was right, and could not be carried out. */
  public static Failure of(String message) {
    return new Failure(Commands.FAILED, message, null);
  }

  public static Failure of(String message, Throwable cause) {
    return new Failure(Commands.FAILED, message, cause);
  }

  /** The command line or the config is wrong. */
  public static Failure usage(String message) {
    return new Failure(Commands.WRONG_USAGE, message, null);
  }

  /** What is at the bottom of an exception, in a few words. */
  public static String reason(Throwable thrown) {
    Throwable root = thrown;
    for (int depth = 0; root.getCause() != null && depth < 20; depth++) {
      root = root.getCause();
    }
    if (root instanceof NoSuchFileException) {
      return "no such file";
    }
    if (root instanceof AccessDeniedException) {
      return "permission denied";
    }
    return requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
  }

  public int status() {
    return status;
  }
}
