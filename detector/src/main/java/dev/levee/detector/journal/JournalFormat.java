package dev.levee.detector.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.KeyedHash;
import dev.levee.store.key.KeyChange;
import dev.levee.store.key.KeyRecord;
import io.vertx.core.json.JsonObject;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/**
 * A key's last change as a record of the journal. It holds the key's digest, never the key.
 *
 * <p>A record that is read becomes a working key. So if the detectors share a secret that outlives
 * Redis, they sign each record, and the right to write to Kafka is not enough to make a key.
 */
public final class JournalFormat {
  /** Starts the Kafka key of each such record. */
  static final String PREFIX = "key:";

  /** Far from overflow, since the next change of a name must have a higher stamp. */
  private static final long MAX_STAMP = 1L << 53;

  private final String service;
  private final @Nullable KeyedHash signer;

  public JournalFormat(String service, @Nullable String secret) {
    this.service = service;
    // Not the secret itself: events carry its hashes of text that clients choose.
    signer =
        secret == null
            ? null
            : new KeyedHash(KeyedHash.sha256(("key journal\n" + secret).getBytes(UTF_8)));
  }

  public String encode(KeyChange change) {
    JsonObject json =
        new JsonObject()
            .put("name", change.name())
            .put("stamp", change.stamp())
            .put("key", change.revoked() ? null : new JsonObject(change.record()));
    return (signer == null ? json : json.put("signature", sign(signer, change))).encode();
  }

  /** Null if the record is malformed, or lacks the right signature. */
  public @Nullable KeyChange decode(String text) {
    try {
      JsonObject json = new JsonObject(text);
      String name = json.getString("name");
      long stamp = json.getLong("stamp");
      JsonObject key = json.getJsonObject("key");
      if (name == null || stamp < 1 || stamp > MAX_STAMP || !json.containsKey("key")) {
        return null;
      }
      KeyChange change =
          new KeyChange(name, stamp, key == null ? null : KeyRecord.read(name, key.encode()));
      boolean trusted =
          signer == null
              || MessageDigest.isEqual(
                  sign(signer, change).getBytes(UTF_8),
                  json.getString("signature", "").getBytes(UTF_8));
      return trusted ? change : null;
    } catch (RuntimeException malformed) {
      return null;
    }
  }

  private String sign(KeyedHash with, KeyChange change) {
    return with.of(
        String.join("\n", service, change.name(), Long.toString(change.stamp()), change.record()));
  }
}
