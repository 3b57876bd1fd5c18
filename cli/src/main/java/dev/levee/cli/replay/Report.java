package dev.levee.cli.replay;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.geo.GeoLookup;
import dev.levee.core.units.Units;
import dev.levee.runtime.LogSanitizer;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** Prints a summary, for people or as JSON. */
final class Report {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Summary summary;
  private final GeoLookup places;
  private final PrintWriter out;

  Report(Summary summary, GeoLookup places, PrintWriter out) {
    this.places = places;
    this.summary = summary;
    this.out = out;
  }

  static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  void printJson() throws IOException {
    JsonGenerator json =
        JsonFactory.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .build()
            .createGenerator(out);
    json.writeStartObject();
    json.writeNumberField("lines", summary.lines);
    json.writeNumberField("skipped", summary.skipped);
    json.writeNumberField("limited", summary.limited.total());
    if (summary.challenged.total() > 0) {
      json.writeNumberField("challenged", summary.challenged.total());
    }
    json.writeArrayFieldStart("attacks");
    for (AttackRecord.Attack attack : summary.attacks()) {
      json.writeStartObject();
      json.writeStringField("time", Instant.ofEpochMilli(attack.timeMillis()).toString());
      AttackFormat.writeData(json, attack.at(places.find(attack.target())));
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
    json.flush();
    out.println();
  }

  /**
   * @param top how many clients each table lists
   */
  void printText(int top, boolean hasLimits) {
    out.print("Read " + count(summary.lines, "line"));
    if (summary.lastMillis > 0) {
      out.print(", from " + time(summary.firstMillis) + " to " + time(summary.lastMillis) + " UTC");
    }
    out.println(
        ": "
            + count(summary.requests, "request")
            + ", "
            + summary.withoutRequest
            + " with no HTTP request, "
            + summary.skipped
            + " skipped.");

    List<AttackRecord.Attack> attacks = summary.attacks();
    out.println();
    out.println(attacks.isEmpty() ? "No attacks." : count(attacks.size(), "attack") + ":");
    attacks.forEach(this::print);

    table("Blocked", summary.blocked, "SCENARIO", top);
    if (summary.passable > 0) {
      out.println(
          "  A browser could have passed the block with a challenge for "
              + count(summary.passable, "request")
              + ".");
    }
    table("Challenged", summary.challenged, "RULE", top);
    table("Limited", summary.limited, "LIMIT", top);
    table("Filtered or unauthorized", summary.filtered, "RULE", top);
    table("Over a shadow rule", summary.shadowed, "RULE", top);
    if (summary.limited.total() == 0) {
      out.println();
      out.println(
          hasLimits
              ? "No request would have been limited."
              : "No limits were tried; give them with --config.");
    }
  }

  private void print(AttackRecord.Attack attack) {
    Decision decision = attack.decision();
    String action =
        decision.action() == Decision.Action.BLOCK
            ? "block " + located(decision.target())
            : "tighten the tier "
                + decision.target()
                + " to "
                + Math.round(decision.factor() * 100)
                + "%";
    String length = Units.duration(decision.untilMillis() - decision.sinceMillis());
    out.println(
        LogSanitizer.text(
            "  "
                + time(attack.timeMillis())
                + "  "
                + action
                + " for "
                + length
                + "  "
                + decision.scenario()
                + (attack.enforced() ? "" : " (not enforced)")));
    out.println("      " + LogSanitizer.text(decision.reason()));
  }

  private void table(String title, RefusalCounts refusals, String rule, int top) {
    if (refusals.total() == 0) {
      return;
    }
    List<RefusalCounts.Row> all = refusals.mostFirst();
    List<RefusalCounts.Row> shown = all.subList(0, Math.min(top, all.size()));
    int width =
        Math.max(6, shown.stream().mapToInt(row -> located(row.client).length()).max().orElse(0));
    String format = "  %-" + width + "s  %9s  %s";
    out.println();
    out.println(
        title
            + ": "
            + count(refusals.total(), "request")
            + " of "
            + (refusals.full() ? "over " : "")
            + count(all.size(), "client"));
    out.println(String.format(format, "CLIENT", "REQUESTS", rule));
    for (RefusalCounts.Row row : shown) {
      out.println(
          LogSanitizer.text(
              String.format(
                  format,
                  located(row.client),
                  String.format(Locale.ROOT, "%,d", row.requests),
                  String.join(", ", row.rules))));
    }
    if (shown.size() < all.size()) {
      out.println("  and " + (all.size() - shown.size()) + " more; list them with --top");
    }
  }

  private String located(String client) {
    return places.find(client).after(client);
  }

  private static String time(long millis) {
    return TIME.format(Instant.ofEpochMilli(millis));
  }
}
