package dev.levee.core.client;

import org.jspecify.annotations.Nullable;

/**
 * Where a request carries its API key, and what becomes of keys that nobody knows.
 *
 * @param header in lower case
 * @param badKeys when an address is blocked for presenting unknown keys
 */
public record KeySource(
    @Nullable String header,
    boolean bearer,
    @Nullable String query,
    Unknown unknown,
    @Nullable BadKeys badKeys) {

  /** What a limit per {@code api_key} counts an unknown key by. */
  public enum Unknown {
    /** Levee knows every key, so a made-up one gains nothing. */
    ADDRESS,
    /** The app keeps the keys, so each has an allowance of its own. */
    KEY
  }

  /**
   * So many unknown keys in a window earn a block.
   *
   * @param everywhere whether they count on tiers that require no key, too
   */
  public record BadKeys(long amount, long windowMillis, long blockMillis, boolean everywhere) {}
}
