package dev.levee.cli.operate;

import dev.levee.detector.api.DurationText;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code levee usage}. */
@Command(
    name = "usage",
    description = {
      "Show what a client has used of each limit, and why it is refused.",
      "With no client, list those that were refused most."
    },
    footer = {
      "%nExamples:",
      "  levee usage",
      "  levee usage 203.0.113.7",
      "  levee usage LV-SC07-21RF",
      "  levee usage key:acme --reset"
    })
public final class UsageCommand implements Runnable {
  @Parameters(
      paramLabel = "CLIENT",
      arity = "0..1",
      description =
          "An address, a range, the reference on a refusal page, key:NAME, user:NAME, org:NAME, role:NAME, global, or a value like json.email=ann@example.com.")
  @Nullable String client;

  @Option(
      names = "--reset",
      description = "Forget the client's own usage and penalties first. Blocks stay.")
  boolean reset;

  @Mixin ConnectionOptions connection;

  @Override
  public void run() {
    if (client == null && reset) {
      throw Failure.usage("say whose usage to reset, as in 'levee usage 203.0.113.7 --reset'");
    }
    if (client == null) {
      connection.show(connection.remote().get("/clients", new JsonObject()), this::mostLimited);
    } else {
      JsonObject query = JsonObject.of("client", client);
      connection.show(
          reset
              ? connection.remote().delete("/usage", query)
              : connection.remote().get("/usage", query),
          this::report);
    }
  }

  private void mostLimited(JsonObject answer) {
    List<JsonObject> clients = ApiClient.objects(answer, "clients");
    String window = "in the last " + answer.getInteger("minutes") + " minutes";
    if (clients.isEmpty()) {
      connection.say("The detector has heard of no refusal " + window + ".");
      return;
    }
    connection.remark("Refused most " + window + ":");
    Table table = new Table("CLIENT", "REFUSALS", "LATEST", "BY", "REQUEST");
    for (JsonObject each : clients) {
      table.add(
          OutputFormat.located(each, "client"),
          each.getLong("refusals"),
          OutputFormat.time(each.getString("time")),
          each.getString("limit", "filter:" + each.getString("filter")),
          each.getString("method") + " " + each.getString("path"));
    }
    table.print(connection);
  }

  private void report(JsonObject report) {
    String name = report.getString("client");
    boolean range = report.containsKey("blocks_within");
    if (reset) {
      connection.say(
          (range ? "Reset the usage of every client in " : "Reset the usage of ") + name + ".");
    }
    connection.say(
        report.getBoolean("refused")
            ? (range && !report.containsKey("block") ? "Some or all of " : "")
                + name
                + " is refused."
            : "No block or limit holds " + name + " back.");
    Stream.of("reasons", "notes")
        .flatMap(member -> report.getJsonArray(member).stream())
        .forEach(line -> connection.say("  " + line));
    List<JsonObject> limits = ApiClient.objects(report, "limits");
    if (limits.isEmpty()) {
      return;
    }
    Table table = new Table("LIMIT", "PER", "USED", "REMAINING", "RESETS IN", "TERMS");
    for (JsonObject line : limits) {
      table.add(
          line.getString("limit"),
          line.getString("per"),
          line.getLong("used"),
          line.getLong("remaining"),
          line.getLong("used") == 0 ? null : DurationText.of(line.getLong("reset_seconds")),
          line.getString("terms")
              + (line.getBoolean("shared") ? ", shared" : "")
              + (line.getBoolean("shadow") ? ", shadow" : ""));
    }
    connection.say("");
    table.print(connection);
  }
}
