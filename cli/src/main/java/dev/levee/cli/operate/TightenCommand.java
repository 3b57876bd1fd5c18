package dev.levee.cli.operate;

import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code levee tighten}. */
@Command(
    name = "tighten",
    description = "Lower a tier's rates for anonymous clients on every pod, or lift that.",
    footer = {
      "%nExamples:",
      "  levee tighten login --factor 25%% --for 30m",
      "  levee tighten login --lift"
    })
public final class TightenCommand implements Runnable {
  @Parameters(paramLabel = "TIER", description = "The name of a tier in the config.")
  String tier;

  @Option(
      names = "--factor",
      paramLabel = "SHARE",
      description = "What its rates are multiplied by. Default: 0.5.")
  @Nullable String factor;

  @Option(names = "--for", paramLabel = "DURATION", description = "How long. Default: 1h.")
  @Nullable String duration;

  @Option(names = "--lift", description = "End every tightening of the tier, automatic ones too.")
  boolean lift;

  @Option(names = "--reason", paramLabel = "TEXT", description = "A note for other operators.")
  @Nullable String reason;

  @Mixin ConnectionOptions connection;

  @Override
  public void run() {
    if (lift && (factor != null || duration != null)) {
      throw Failure.usage("--lift takes neither --factor nor --for; leave them out");
    }
    JsonObject request = JsonObject.of("action", "tighten", "target", tier, "reason", reason);
    JsonObject answer =
        lift
            ? connection.remote().delete("/decisions", request)
            : connection
                .remote()
                .send("POST", "/decisions", request.put("factor", factor).put("for", duration));
    connection.show(answer, done -> connection.say("The tier " + tier + " " + outcome(done) + "."));
    connection.remarkOn(answer);
  }

  private String outcome(JsonObject answer) {
    if (lift) {
      return answer.getJsonArray("lifted").isEmpty()
          ? "was not tightened"
          : "has its usual rates again";
    }
    JsonObject tightening = answer.getJsonObject("decision");
    return "is tightened to "
        + OutputFormat.percent(tightening)
        + " "
        + OutputFormat.term(tightening);
  }
}
