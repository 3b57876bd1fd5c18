package dev.levee.cli.operate;

import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code keys add} and {@code keys change}. An empty value removes a setting. */
final class KeySettings {
  private static final Pattern OVERRIDE = Pattern.compile("(.+)=([^=@]+)(?:@(.+))?");

  @Option(
      names = "--plan",
      paramLabel = "PLAN",
      description = "Chooses the amounts of limits that go by plan.")
  @Nullable String plan;

  @Option(
      names = "--org",
      paramLabel = "ORG",
      description = "The organisation whose limits it shares.")
  @Nullable String org;

  @Option(names = "--scope", paramLabel = "SCOPE", split = ",", description = "All of its scopes.")
  @Nullable List<String> scopes;

  @Option(
      names = "--expires",
      paramLabel = "DATE",
      description = "Like 2027-01-31 or 2027-01-31T12:00:00Z.")
  @Nullable String expires;

  @Option(names = "--blocked-until", paramLabel = "DATE", description = "Refuse it until then.")
  @Nullable String blockedUntil;

  @Option(
      names = "--reset-day",
      paramLabel = "DAY",
      description = "The day on which its monthly quotas start.")
  @Nullable String resetDay;

  @Option(
      names = "--override",
      paramLabel = "LIMIT=N[@DATE]",
      description = "Its own amount on a limit, for good or until a date. Give all of them.")
  @Nullable List<String> overrides;

  @Option(
      names = "--sha256",
      paramLabel = "DIGEST",
      description = "The digest of a key that you already have.")
  @Nullable String sha256;

  /** Those that were given. */
  JsonObject json() {
    JsonObject json = new JsonObject();
    put(json, "plan", plan);
    put(json, "org", org);
    put(json, "expires", expires);
    put(json, "blocked_until", blockedUntil);
    put(json, "reset_day", resetDay);
    if (sha256 != null) {
      json.put("sha256", sha256);
    }
    if (scopes != null) {
      json.put("scopes", new JsonArray(scopes.stream().filter(scope -> !scope.isBlank()).toList()));
    }
    if (overrides != null) {
      json.put(
          "overrides",
          new JsonArray(
              overrides.stream()
                  .filter(text -> !text.isBlank())
                  .map(KeySettings::override)
                  .toList()));
    }
    return json;
  }

  private static void put(JsonObject json, String name, @Nullable String value) {
    if (value != null) {
      json.put(name, value.isBlank() ? null : value);
    }
  }

  private static JsonObject override(String text) {
    Matcher parts = OVERRIDE.matcher(text);
    if (!parts.matches()) {
      throw Failure.usage(
          "'"
              + text
              + "' is not an override; write it like monthly=50000 or monthly=50000@2027-01-31");
    }
    return JsonObject.of(
        "limit", parts.group(1), "amount", parts.group(2), "until", parts.group(3));
  }
}
