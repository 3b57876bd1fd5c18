package dev.levee.store.pod;

import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a sidecar or a detector says about itself.
 *
 * @param role {@code sidecar} or {@code detector}
 * @param name its host's name and its port
 * @param digest of the config in force
 * @param heartbeatAgeMillis null for a process that sends no heartbeats
 * @param faults the names of its gauges that show a fault
 */
public record PodInfo(
    String role,
    String name,
    String version,
    String digest,
    @Nullable Long heartbeatAgeMillis,
    List<String> faults,
    Lag lag) {
  /** How many events wait for a detector, and the age of the latest when it was read. */
  public record Lag(long records, long millis) {
    public static final Lag NONE = new Lag(0, 0);
  }

  /** A process with no fault and no lag. */
  public PodInfo(
      String role, String name, String version, String digest, @Nullable Long heartbeatAgeMillis) {
    this(role, name, version, digest, heartbeatAgeMillis, List.of(), Lag.NONE);
  }

  public PodInfo with(List<String> raised, Lag behind) {
    return new PodInfo(role, name, version, digest, heartbeatAgeMillis, raised, behind);
  }

  String encode() {
    return JsonObject.of("role", role, "name", name, "version", version, "digest", digest)
        .put("heartbeat_age_ms", heartbeatAgeMillis)
        .put("faults", new JsonArray(faults))
        .put("lag_records", lag.records)
        .put("lag_ms", lag.millis)
        .encode();
  }

  static PodInfo decode(String text) {
    JsonObject json = new JsonObject(text);
    return new PodInfo(
        json.getString("role"),
        json.getString("name"),
        json.getString("version"),
        json.getString("digest"),
        json.getLong("heartbeat_age_ms"),
        json.getJsonArray("faults", new JsonArray()).stream().map(String::valueOf).toList(),
        new Lag(json.getLong("lag_records", 0L), json.getLong("lag_ms", 0L)));
  }
}
