package dev.levee.cli.operate;

import dev.levee.detector.api.DurationText;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code levee status}. */
@Command(
    name = "status",
    description = {
      "Show the pods, Redis, Kafka and the decisions in force.",
      "Fails, saying why, if protection is impaired."
    },
    footer = {"%nExamples:", "  levee status", "  levee status --json | jq .pods"})
public final class StatusCommand implements Callable<Integer> {
  @Mixin ConnectionOptions connection;

  @Override
  public Integer call() {
    JsonObject status = connection.remote().get("/status", new JsonObject());
    if (!status.containsKey("impaired")) {
      throw Failure.of(
          "the detector is of an earlier release, which does not know its pods; upgrade it, or use 'levee blocks' and its /metrics");
    }
    connection.show(status, this::print);
    return status.getBoolean("impaired") ? Commands.FAILED : Commands.DONE;
  }

  private void print(JsonObject status) {
    boolean impaired = status.getBoolean("impaired");
    connection.say(
        "Protection of the service '%s' is %s"
            .formatted(status.getString("service"), impaired ? "impaired." : "working."));
    status.getJsonArray("problems").forEach(text -> connection.say("  Problem: " + text));
    status.getJsonArray("warnings").forEach(text -> connection.say("  Warning: " + text));
    connection.say("");
    boolean redis = status.getBoolean("redis");
    line("Redis", redis ? "reachable" : "unreachable");
    JsonObject kafka = status.getJsonObject("kafka");
    if (kafka == null) {
      line("Kafka", "not configured, so no attacks are detected");
    } else {
      line(
          "Kafka",
          "%s; topics %s and %s"
              .formatted(
                  kafka.getBoolean("reachable") ? "reachable" : "unreachable",
                  kafka.getString("events_topic"),
                  kafka.getString("attacks_topic")));
      line("Detector", status.getString("status") + lag(kafka));
    }
    line(
        "Decisions",
        count(status.getLong("blocks"), "block")
            + ", "
            + count(status.getLong("tightenings"), "tightening")
            + (redis ? "" : ", as last known"));
    JsonObject caller = status.getJsonObject("caller");
    line("Token", caller.getString("name") + " (" + caller.getString("role") + ")");
    pods(ApiClient.objects(status, "pods"));
  }

  private void pods(List<JsonObject> pods) {
    if (pods.isEmpty()) {
      return;
    }
    Table table = new Table("ROLE", "POD", "VERSION", "CONFIG", "LAST SEEN", "HEARTBEAT", "STATE");
    for (JsonObject pod : pods) {
      Long heartbeat = pod.getLong("heartbeat_seconds");
      table.add(
          pod.getString("role"),
          pod.getString("name"),
          pod.getString("version"),
          pod.getString("config"),
          DurationText.of(pod.getLong("silent_seconds")),
          heartbeat == null ? null : DurationText.of(heartbeat),
          pod.getString("state"));
    }
    connection.say("");
    table.print(connection);
  }

  private void line(String label, String text) {
    connection.say("%-11s%s".formatted(label, text));
  }

  private static String lag(JsonObject kafka) {
    return kafka.containsKey("lag_records")
        ? "; lag %s, %s"
            .formatted(
                count(kafka.getLong("lag_records"), "record"),
                DurationText.of(kafka.getLong("lag_seconds")))
        : "";
  }

  private static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }
}
