package dev.levee.store.pod;

import io.vertx.core.json.JsonObject;
import org.jspecify.annotations.Nullable;

/**
 * What a sidecar or a detector says about itself.
 *
 * @param role {@code sidecar} or {@code detector}
 * @param name its host's name and its port
 * @param digest of the config in force
 * @param heartbeatAgeMillis null for a process that sends no heartbeats
 */
public record PodInfo(
    String role, String name, String version, String digest, @Nullable Long heartbeatAgeMillis) {

  String encode() {
    return JsonObject.of("role", role, "name", name, "version", version, "digest", digest)
        .put("heartbeat_age_ms", heartbeatAgeMillis)
        .encode();
  }

  static PodInfo decode(String text) {
    JsonObject json = new JsonObject(text);
    return new PodInfo(
        json.getString("role"),
        json.getString("name"),
        json.getString("version"),
        json.getString("digest"),
        json.getLong("heartbeat_age_ms"));
  }
}
