package dev.levee.core.classify;

/**
 * Picks the app's answers that the detector should hear of, as {@link Event.ResponseSeen}.
 *
 * <p>Misses alone make a crawler on a rebuilt site look like a scanner. What tells them apart is
 * that the crawler also gets pages, so the first successes after a miss are reported too.
 */
public final class ResponseSampler {
  private static final int SLOTS = 1 << 14;
  private static final int SUCCESSES_AFTER_A_MISS = 2;
  private static final int OWED = 3;

  /**
   * The hash of a client that missed, with the successes still to report in its low bits. Threads
   * race on it unguarded: a lost update costs one event more or less.
   */
  private final int[] missed = new int[SLOTS];

  /** Whether a scanner or a guesser might have got this answer. */
  public static boolean suspicious(String method, String path, int status) {
    boolean post = method.equals("POST");
    if (isSuccess(status) && !post && !PathKind.mayBeSecret(path)) {
      return false;
    }
    return switch (PathKind.of(path)) {
      case SECRET -> true;
      case ASSET -> false;
      case TOOL -> !isSuccess(status) && status < 500;
      case LOGIN -> post || isMiss(status);
      case CONTENT, OTHER -> isMiss(status);
    };
  }

  /**
   * Whether to report this answer: it is {@link #suspicious}, or a success soon after a miss.
   *
   * @param clientHash any hash code that is the same for all of a client's requests
   */
  public boolean reports(int clientHash, String method, String path, int status) {
    int mixed = clientHash * 0x9E3779B9;
    int slot = mixed >>> Integer.numberOfLeadingZeros(SLOTS - 1);
    int owner = mixed << 2;
    if (suspicious(method, path, status)) {
      if (isMiss(status)) {
        missed[slot] = owner | SUCCESSES_AFTER_A_MISS;
      }
      return true;
    }
    int entry = missed[slot];
    if ((entry & OWED) == 0 || (entry & ~OWED) != owner || !isSuccess(status)) {
      return false;
    }
    missed[slot] = entry - 1;
    return true;
  }

  public static boolean isSuccess(int status) {
    return (status >= 200 && status < 300) || status == 304;
  }

  private static boolean isMiss(int status) {
    return switch (status) {
      case 301, 302, 303, 307, 308, 404 -> true;
      default -> false;
    };
  }
}
