package dev.levee.store.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeyedHash;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The API keys as one scan found them in Redis.
 *
 * <p>Beside each name's record, Redis has a note of its last change: the stamp, and a digest of the
 * record. Releases that write no notes share the same Redis, so a record can disagree with its note
 * for two reasons. If such a release wrote last, it made a change, which is given the next stamp.
 * Otherwise Redis has lost the record.
 */
final class StoredKeys {
  private static final Logger LOG = LoggerFactory.getLogger(StoredKeys.class);

  /** Starts each version that is written with notes. Other versions have no colon. */
  private static final String NOTED = "noted:";

  private static final String REVOKED = "revoked";
  private static final int DIGEST_LENGTH = 16;

  /**
   * What must be written for Redis to agree with a table.
   *
   * @param lost changes that Redis lacks
   * @param unnoted changes that Redis has, without their notes
   * @param unknown names whose records are lost, and that the table does not know either
   * @param forgotten revocations that are beyond the table's cap
   */
  record Repair(
      List<KeyChange> lost, List<KeyChange> unnoted, List<String> unknown, List<String> forgotten) {
    static final Repair NONE = new Repair(List.of(), List.of(), List.of(), List.of());

    /** In the form of {@code key/write.lua}. */
    Stream<String> arguments() {
      return Stream.concat(
          Stream.concat(lost.stream(), unnoted.stream()).flatMap(StoredKeys::arguments),
          Stream.concat(unknown.stream(), forgotten.stream())
              .flatMap(name -> Stream.of(name, "", "")));
    }
  }

  final String signature;
  private final String version;
  private final Map<String, KeyChange> found = new HashMap<>();
  private final Set<String> unnoted = new HashSet<>();
  private final Set<String> damaged = new HashSet<>();

  /** Both are those of the scan's first page, so a change during the scan is read next time. */
  StoredKeys(String signature, String version) {
    this.signature = signature;
    this.version = version;
  }

  static String newVersion() {
    return NOTED + KeyedHash.randomSecret();
  }

  /** A change in the form of {@code key/write.lua}. */
  static Stream<String> arguments(KeyChange change) {
    String record = change.record();
    return Stream.of(change.name(), record, change.stamp() + " " + digest(record));
  }

  /**
   * Takes one name of a page.
   *
   * @param pageVersion the version when that page was read
   */
  void add(String pageVersion, String name, String record, String note) {
    ApiKey key;
    long stamp;
    try {
      key = record.isEmpty() ? null : KeyRecord.read(name, record);
      stamp = note.isEmpty() ? 0 : Long.parseLong(note.substring(0, note.indexOf(' ')));
    } catch (RuntimeException e) {
      LOG.warn("Skipped an API key in Redis that Levee did not write");
      return;
    }
    if (note.equals(stamp + " " + digest(record))) {
      found.put(name, new KeyChange(name, stamp, key));
    } else if (note.isEmpty() || isOfEarlierRelease(pageVersion)) {
      found.put(name, new KeyChange(name, stamp + 1, key));
      unnoted.add(name);
    } else {
      damaged.add(name);
      if (note.endsWith(REVOKED)) {
        found.put(name, new KeyChange(name, stamp, null));
      } else if (key != null) {
        // Its age is not known, so it yields to any copy.
        found.put(name, new KeyChange(name, 1, key));
      }
    }
  }

  Collection<KeyChange> changes() {
    return found.values();
  }

  /** Whether the version must be replaced, so that the next change without notes can be told. */
  boolean lacksOwnVersion() {
    return !version.startsWith(NOTED) && !found.isEmpty();
  }

  /** What Redis's version must be for a write. A repair needs exactly the one that was read. */
  String versionFor(Repair repair) {
    return repair.equals(Repair.NONE) && version.startsWith(NOTED) ? NOTED : version;
  }

  /** For a table that has taken these keys' {@link #changes}. */
  Repair repair(KeyTable table) {
    return new Repair(
        table.changes().stream().filter(this::lacks).toList(),
        table.changes().stream()
            .filter(last -> unnoted.contains(last.name()) && !lacks(last))
            .toList(),
        damaged.stream().filter(name -> table.last(name) == null).toList(),
        found.keySet().stream().filter(name -> table.last(name) == null).toList());
  }

  private boolean lacks(KeyChange change) {
    return damaged.contains(change.name()) || change.supersedes(found.get(change.name()));
  }

  private static boolean isOfEarlierRelease(String version) {
    return !version.isEmpty() && !version.startsWith(NOTED);
  }

  private static String digest(String record) {
    return record.isEmpty()
        ? REVOKED
        : KeyedHash.sha256(record.getBytes(UTF_8)).substring(0, DIGEST_LENGTH);
  }
}
