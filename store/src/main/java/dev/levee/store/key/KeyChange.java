package dev.levee.store.key;

import dev.levee.core.client.ApiKey;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * What was last done under one key's name. Of two changes the later stands, so copies can be merged
 * in any order.
 *
 * @param stamp when it was made, in milliseconds, and always above the name's previous stamp
 * @param key null if the key was revoked
 */
public record KeyChange(String name, long stamp, @Nullable ApiKey key) {
  /** At equal stamps a revocation wins, and any other tie ends the same way on every process. */
  private static final Comparator<KeyChange> ORDER =
      Comparator.comparingLong(KeyChange::stamp)
          .thenComparing(KeyChange::revoked)
          .thenComparing(KeyChange::record);

  public boolean revoked() {
    return key == null;
  }

  /** The key as Redis holds it, or nothing for a revocation. */
  public String record() {
    return key == null ? "" : KeyRecord.json(key);
  }

  /** Whether this replaces another change of the same name, or the lack of one. */
  public boolean supersedes(@Nullable KeyChange other) {
    return other == null || (!equals(other) && ORDER.compare(this, other) > 0);
  }
}
