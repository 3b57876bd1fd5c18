package dev.levee.store.key;

import dev.levee.core.client.ApiKey;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The latest change of each key's name that a process has heard of. Immutable. */
final class KeyTable {
  static final KeyTable EMPTY = new KeyTable(Map.of());

  /** Beyond this many, the oldest are forgotten. */
  static final int MAX_REVOCATIONS = 100_000;

  private final Map<String, KeyChange> byName;
  private final Map<String, ApiKey> bySha256 = new HashMap<>();

  private KeyTable(Map<String, KeyChange> byName) {
    this.byName = byName;
    for (KeyChange change : byName.values()) {
      if (change.key() != null) {
        bySha256.put(change.key().sha256(), change.key());
      }
    }
  }

  /** This table itself if none of the changes is news. */
  KeyTable with(Collection<KeyChange> changes) {
    List<KeyChange> news =
        changes.stream().filter(change -> change.supersedes(byName.get(change.name()))).toList();
    if (news.isEmpty()) {
      return this;
    }
    Map<String, KeyChange> merged = new HashMap<>(byName);
    news.forEach(
        change ->
            merged.merge(change.name(), change, (old, next) -> next.supersedes(old) ? next : old));
    List<KeyChange> revocations = merged.values().stream().filter(KeyChange::revoked).toList();
    if (revocations.size() > MAX_REVOCATIONS) {
      revocations.stream()
          .sorted(Comparator.comparingLong(KeyChange::stamp).thenComparing(KeyChange::name))
          .limit(revocations.size() - MAX_REVOCATIONS)
          .forEach(oldest -> merged.remove(oldest.name()));
    }
    return new KeyTable(merged);
  }

  @Nullable ApiKey bySha256(String sha256) {
    return bySha256.get(sha256);
  }

  @Nullable KeyChange last(String name) {
    return byName.get(name);
  }

  boolean hasKey(String name) {
    KeyChange last = byName.get(name);
    return last != null && !last.revoked();
  }

  int keyCount() {
    return bySha256.size();
  }

  /** By name. */
  List<ApiKey> keys() {
    return byName.values().stream()
        .map(KeyChange::key)
        .filter(Objects::nonNull)
        .sorted(Comparator.comparing(ApiKey::name))
        .toList();
  }

  Collection<KeyChange> changes() {
    return Collections.unmodifiableCollection(byName.values());
  }
}
