package dev.levee.cli.operate;

import io.vertx.core.json.JsonObject;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code levee blocks}. */
@Command(
    name = "blocks",
    description = "List the blocks and tightenings in force, the newest first.",
    footer = {"%nExamples:", "  levee blocks", "  levee blocks --scenario scanning --json"})
public final class BlocksCommand implements Runnable {
  /** The most that the API gives. */
  static final int ALL = 100_000;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "Only those of this scenario, or 'manual'.")
  @Nullable String scenario;

  @Mixin ConnectionOptions connection;

  @Override
  public void run() {
    JsonObject answer =
        connection.remote().get("/decisions", JsonObject.of("scenario", scenario, "limit", ALL));
    connection.show(answer, this::table);
    if (answer.getInteger("total") > ALL) {
      connection.remark("These are the newest " + ALL + " of " + answer.getInteger("total") + ".");
    }
    if (answer.getBoolean("stale")) {
      connection.remark("Redis is unreachable, so these are the last that the detector knew of.");
    }
  }

  private void table(JsonObject answer) {
    List<JsonObject> decisions = ApiClient.objects(answer, "decisions");
    if (decisions.isEmpty()) {
      connection.say(
          scenario == null
              ? "No block or tightening is in force."
              : "No decision of " + scenario + " is in force.");
      return;
    }
    Table table = new Table("ACTION", "TARGET", "SCENARIO", "LEFT", "REASON");
    for (JsonObject each : decisions) {
      table.add(
          OutputFormat.action(each),
          OutputFormat.located(each, "target"),
          each.getString("scenario"),
          OutputFormat.left(each),
          OutputFormat.reason(each));
    }
    table.print(connection);
    decisions.forEach(this::remarkOnPasses);
  }

  private void remarkOnPasses(JsonObject decision) {
    if (decision.getBoolean("many_passed", false)) {
      connection.remark(
          decision.getJsonObject("challenges").getLong("passed")
              + " browsers have passed the block on "
              + decision.getString("target")
              + ", so it may be wrong.");
    }
  }
}
