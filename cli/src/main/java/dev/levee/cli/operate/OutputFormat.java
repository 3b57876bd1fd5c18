package dev.levee.cli.operate;

import dev.levee.core.config.ApiToken;
import dev.levee.core.geo.Place;
import dev.levee.core.units.Units;
import dev.levee.detector.api.DurationText;
import io.vertx.core.json.JsonObject;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** How the commands word what the API gives. */
final class OutputFormat {
  private OutputFormat() {}

  /** In UTC, as the logs are, and to the second. */
  static String time(String iso) {
    return Instant.parse(iso).truncatedTo(ChronoUnit.SECONDS).toString();
  }

  /** {@code block}, or like {@code tighten:50%}. */
  static String action(JsonObject decision) {
    return decision.containsKey("factor")
        ? "tighten:" + percent(decision)
        : decision.getString("action");
  }

  static String percent(JsonObject tightening) {
    return BigDecimal.valueOf(tightening.getDouble("factor"))
            .movePointRight(2)
            .setScale(1, RoundingMode.HALF_UP)
            .stripTrailingZeros()
            .toPlainString()
        + "%";
  }

  /** The reason, and whose named token was used. */
  static String reason(JsonObject record) {
    String by = record.getString("by", ApiToken.DEFAULT_NAME);
    String reason = record.getString("reason");
    return by.equals(ApiToken.DEFAULT_NAME) ? reason : (reason + " (by " + by + ")").strip();
  }

  static String left(JsonObject decision) {
    return DurationText.of(decision.getLong("seconds_left"));
  }

  /** Like {@code for 1h, until 2027-01-31T12:00:00Z}. */
  static String term(JsonObject decision) {
    return "for "
        + length(decision.getString("since"), decision.getString("until"))
        + ", until "
        + time(decision.getString("until"));
  }

  static String length(String from, String to) {
    return DurationText.of(
        Units.seconds(Duration.between(Instant.parse(from), Instant.parse(to)).toMillis()));
  }

  /** The client in this member, and its place if the detector knows it. */
  static String located(JsonObject item, String member) {
    return Place.from(item.getMap()).after(item.getString(member));
  }
}
