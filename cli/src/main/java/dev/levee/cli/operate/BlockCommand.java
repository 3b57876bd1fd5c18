package dev.levee.cli.operate;

import io.vertx.core.json.JsonObject;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code levee block}. */
@Command(
    name = "block",
    description = "Block a client on every pod.",
    footer = {
      "%nExamples:",
      "  levee block 203.0.113.7",
      "  levee block 198.51.100.0/24 --for 7d --reason 'Scrapes the catalogue'"
    })
public final class BlockCommand implements Runnable {
  @Parameters(paramLabel = "TARGET", description = "An address, a range, key:NAME or user:NAME.")
  String target;

  @Option(names = "--for", paramLabel = "DURATION", description = "How long. Default: 1h.")
  @Nullable String duration;

  @Option(
      names = "--reason",
      paramLabel = "TEXT",
      description = "A note for other operators. The client never sees it.")
  @Nullable String reason;

  @Option(names = "--force", description = "Allow a range wider than an IPv4 /8 or an IPv6 /16.")
  boolean force;

  @Mixin ConnectionOptions connection;

  @Override
  public void run() {
    JsonObject answer =
        connection
            .remote()
            .send(
                "POST",
                "/decisions",
                JsonObject.of(
                    "action", "block", "target", target, "for", duration, "reason", reason, "force",
                    force));
    JsonObject block = answer.getJsonObject("decision");
    connection.show(
        answer,
        made ->
            connection.say(
                block.getString("target") + " is blocked " + OutputFormat.term(block) + "."));
    connection.remarkOn(answer);
  }
}
