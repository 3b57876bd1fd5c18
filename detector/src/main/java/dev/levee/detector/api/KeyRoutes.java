package dev.levee.detector.api;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.KeyReader;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.yaml.Suggestions;
import dev.levee.store.key.SharedKeys;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The API keys that are added at run time. Those of the config can be seen here, and not changed.
 */
final class KeyRoutes {
  /** Lets secret scanners, and people, tell what the text is. */
  private static final String PREFIX = "lv_";

  private final Api.Dependencies parts;
  private final SharedKeys shared;
  private Future<?> lastChange = Future.succeededFuture();

  KeyRoutes(Api.Dependencies parts) {
    this.parts = parts;
    shared = parts.store().keys();
  }

  Future<JsonObject> list(ApiRequest call) {
    return shared
        .list()
        .compose(
            added ->
                call.aside(
                    () -> {
                      JsonArray all = new JsonArray();
                      configured().forEach(key -> all.add(json(key).put("source", "config")));
                      added.forEach(key -> all.add(json(key).put("source", "api")));
                      return JsonObject.of("keys", all);
                    }));
  }

  Future<JsonObject> show(ApiRequest call) {
    return shared
        .list()
        .map(
            added ->
                named(configured(), call.name())
                    .map(key -> json(key).put("source", "config"))
                    .orElseGet(() -> json(changeable(added, call.name())).put("source", "api")));
  }

  Future<JsonObject> add(ApiRequest call) {
    JsonObject body = call.body();
    String made =
        body.getValue("key") == null && body.getValue("sha256") == null ? makeKey(body) : null;
    ApiKey key = read(body);
    return inTurn(
        added -> {
          if (named(added, key.name()).or(() -> named(configured(), key.name())).isPresent()) {
            throw ApiException.conflict(
                "a key is already named '"
                    + key.name()
                    + "'; change that one, or choose another name");
          }
          return store(key, made, added).onSuccess(stored -> call.created());
        });
  }

  /** A member replaces the key's own, and a null removes it. */
  Future<JsonObject> change(ApiRequest call) {
    JsonObject patch = call.body();
    Object rotate = patch.remove("rotate");
    if (rotate != null && !(rotate instanceof Boolean)) {
      throw ApiException.invalid("rotate is neither true nor false; write one of those");
    }
    if (patch.containsKey("name") && !call.name().equals(patch.getValue("name"))) {
      throw ApiException.invalid(
          "a key keeps its name, as its usage is counted by it; add a new key instead");
    }
    return inTurn(
        added -> {
          JsonObject changed = json(changeable(added, call.name()));
          if (patch.containsKey("key")) {
            changed.remove("sha256");
          }
          changed.mergeIn(patch);
          String made = Objects.equals(rotate, true) ? makeKey(changed) : null;
          return store(read(changed), made, added);
        });
  }

  Future<JsonObject> remove(ApiRequest call) {
    return inTurn(
        added -> {
          ApiKey key = changeable(added, call.name());
          return shared.remove(key.name()).map(json(key).put("source", "api"));
        });
  }

  /** One change at a time, or two callers could each be shown a key for one name. */
  private synchronized Future<JsonObject> inTurn(
      Function<List<ApiKey>, Future<JsonObject>> change) {
    Promise<JsonObject> done = Promise.promise();
    lastChange.onComplete(ignored -> shared.list().compose(change).onComplete(done));
    lastChange = done.future();
    return done.future().compose(answer -> parts.keysRecorded().get().map(answer));
  }

  private Future<JsonObject> store(ApiKey key, @Nullable String made, List<ApiKey> added) {
    for (List<ApiKey> others : List.of(configured(), added)) {
      for (ApiKey other : others) {
        if (other.sha256().equals(key.sha256()) && !other.name().equals(key.name())) {
          throw ApiException.conflict(
              "this key is already known as '" + other.name() + "'; use that name, or another key");
        }
      }
    }
    JsonObject answer = json(key).put("source", "api");
    return shared.put(key).map(made == null ? answer : answer.put("key", made));
  }

  /** Makes a key of 192 random bits, and puts its digest in the description. */
  private static String makeKey(JsonObject description) {
    String key = PREFIX + KeyedHash.randomSecret();
    description.put("sha256", ApiKey.digest(key));
    return key;
  }

  private ApiKey read(JsonObject description) {
    // So that what the list gives can be posted again, as a backup is.
    description.remove("source");
    List<String> limits = parts.config().get().rules().limitNames();
    return ApiRequest.read(
        description,
        node ->
            KeyReader.read(
                node,
                limit -> {
                  if (!limits.contains(limit.text())) {
                    throw limit.mistake(
                        "no limit is named '"
                            + limit.text()
                            + "'; "
                            + Suggestions.advice(limit.text(), limits));
                  }
                  return limit.text();
                }));
  }

  private ApiKey changeable(List<ApiKey> added, String name) {
    return named(added, name)
        .orElseThrow(
            () ->
                named(configured(), name).isPresent()
                    ? ApiException.conflict(
                        "the key '" + name + "' is in the config; change it there")
                    : ApiException.notFound(
                        "no key is named '" + name + "'; list them with 'levee keys'"));
  }

  private List<ApiKey> configured() {
    return parts.config().get().rules().keys();
  }

  private static Optional<ApiKey> named(List<ApiKey> keys, String name) {
    return keys.stream().filter(key -> key.name().equals(name)).findFirst();
  }

  /** In the form that a key takes in the config. */
  private static JsonObject json(ApiKey key) {
    JsonObject json =
        new JsonObject()
            .put("name", key.name())
            .put("sha256", key.sha256())
            .put("plan", key.plan())
            .put("org", key.org())
            .put("scopes", new JsonArray(key.scopes().stream().sorted().toList()))
            .put(
                "expires",
                key.expiresMillis() == Long.MAX_VALUE ? null : ApiJson.time(key.expiresMillis()))
            .put(
                "blocked_until",
                key.blockedUntilMillis() == 0 ? null : ApiJson.time(key.blockedUntilMillis()))
            .put("reset_day", key.resetDay() == 0 ? null : key.resetDay())
            .put("overrides", ApiJson.array(key.overrides(), KeyRoutes::json));
    json.getMap().values().removeIf(Objects::isNull);
    return json;
  }

  private static JsonObject json(ApiKey.LimitOverride override) {
    JsonObject json = JsonObject.of("limit", override.limit(), "amount", override.amount());
    return override.untilMillis() == Long.MAX_VALUE
        ? json
        : json.put("until", ApiJson.time(override.untilMillis()));
  }
}
