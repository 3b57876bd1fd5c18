package dev.levee.store.key;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.ApiKey;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An API key as Redis holds it. */
public final class KeyRecord {
  private KeyRecord() {}

  public static String json(ApiKey key) {
    List<JsonObject> overrides =
        key.overrides().stream()
            .map(
                each ->
                    JsonObject.of(
                        "limit",
                        each.limit(),
                        "amount",
                        each.amount(),
                        "until",
                        each.untilMillis()))
            .toList();
    return new JsonObject()
        .put("sha256", key.sha256())
        .put("plan", key.plan())
        .put("org", key.org())
        .put("scopes", new JsonArray(key.scopes().stream().sorted().toList()))
        .put("expires", key.expiresMillis())
        .put("blocked_until", key.blockedUntilMillis())
        .put("reset_day", key.resetDay())
        .put("overrides", new JsonArray(overrides))
        .encode();
  }

  /** Throws a {@link RuntimeException} if Levee did not write the record. */
  public static ApiKey read(String name, String json) {
    JsonObject key = new JsonObject(json);
    JsonArray overrides = key.getJsonArray("overrides");
    return new ApiKey(
        name,
        requireNonNull(key.getString("sha256")),
        key.getString("plan"),
        key.getString("org"),
        key.getJsonArray("scopes").stream()
            .map(String::valueOf)
            .collect(Collectors.toUnmodifiableSet()),
        key.getLong("expires"),
        key.getLong("blocked_until"),
        key.getInteger("reset_day"),
        IntStream.range(0, overrides.size())
            .mapToObj(overrides::getJsonObject)
            .map(
                each ->
                    new ApiKey.LimitOverride(
                        each.getString("limit"), each.getLong("amount"), each.getLong("until")))
            .toList());
  }
}
