package dev.levee.store.connection;

/** Redis could not do what was asked. The message names the cause and holds no credentials. */
public final class StoreUnavailable extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean mayHaveRun;

  public StoreUnavailable(String message, boolean mayHaveRun) {
    super(message, null, false, false);
    this.mayHaveRun = mayHaveRun;
  }

  /** Whether a command was sent and never answered. Such a charge must not be sent again. */
  public static boolean mayHaveRun(Throwable failure) {
    return !(failure instanceof StoreUnavailable unavailable) || unavailable.mayHaveRun;
  }
}
