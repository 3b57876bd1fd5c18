package dev.levee.core.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A known API key. The key itself is never kept.
 *
 * @param name of {@code [A-Za-z0-9_.-]}; the client is {@code key:NAME}
 * @param sha256 the key's digest in lower-case hex
 * @param expiresMillis {@link Long#MAX_VALUE} for never
 * @param blockedUntilMillis 0 for a key that is not blocked
 * @param resetDay the day of the month that its monthly quotas start on; 0 for each limit's own
 */
public record ApiKey(
    String name,
    String sha256,
    @Nullable String plan,
    @Nullable String org,
    Set<String> scopes,
    long expiresMillis,
    long blockedUntilMillis,
    int resetDay,
    List<LimitOverride> overrides) {

  /**
   * This key's own amount on a named limit.
   *
   * @param untilMillis {@link Long#MAX_VALUE} for a permanent one
   */
  public record LimitOverride(String limit, long amount, long untilMillis) {}

  /** The digest by which a key is known. */
  public static String digest(String key) {
    return KeyedHash.sha256(key.getBytes(UTF_8));
  }
}
