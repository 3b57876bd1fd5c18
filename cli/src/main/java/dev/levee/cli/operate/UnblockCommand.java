package dev.levee.cli.operate;

import dev.levee.core.decision.Decision;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code levee unblock}. */
@Command(
    name = "unblock",
    description = {
      "Lift every block on a client.",
      "Fails if a wider range is still blocked, or if the only blocks are inside the given range."
    },
    footer = {
      "%nExamples:",
      "  levee unblock 203.0.113.7",
      "  levee unblock --scenario scanning --reason 'Our own link checker'"
    })
public final class UnblockCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "TARGET",
      arity = "0..1",
      description = "An address, a range, key:NAME or user:NAME.")
  @Nullable String target;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "Every client that this scenario has blocked.")
  @Nullable String scenario;

  @Option(names = "--all", description = "Every client that was blocked automatically.")
  boolean all;

  @Option(names = "--reason", paramLabel = "TEXT", description = "A note for other operators.")
  @Nullable String reason;

  @Mixin ConnectionOptions connection;

  @Override
  public Integer call() {
    if (Stream.of(target != null, scenario != null, all).filter(given -> given).count() != 1) {
      throw Failure.usage(
          "say whom to unblock with one of TARGET, --scenario and --all; 'levee blocks' lists them");
    }
    if (target == null) {
      liftMany();
      return Commands.DONE;
    }
    JsonObject answer = lift(target);
    JsonObject wider = answer.getJsonObject("still_blocked_by");
    String name = answer.getString("target");
    connection.show(
        answer,
        lifted ->
            connection.say(
                lifted.getJsonArray("lifted").isEmpty()
                    ? "There was no block on " + name + "."
                    : "Lifted the block on " + name + "."));
    connection.remarkOn(answer);
    if (wider != null) {
      connection.remark(
          "It is still blocked, with all of "
              + wider.getString("target")
              + "; to lift that: levee unblock "
              + wider.getString("target"));
    }
    int within = answer.getInteger("still_blocked_within", 0);
    if (within > 0) {
      connection.remark(
          (within == 1 ? "1 block inside it stays" : within + " blocks inside it stay")
              + "; to see which: levee usage "
              + name);
    }
    boolean missed = within > 0 && answer.getJsonArray("lifted").isEmpty();
    return wider != null || missed ? Commands.FAILED : Commands.DONE;
  }

  /** A lift ends every block on its target, so those that an operator has blocked too are left. */
  private void liftMany() {
    List<JsonObject> blocks =
        ApiClient.objects(
            connection
                .remote()
                .get("/decisions", JsonObject.of("action", "block", "limit", BlocksCommand.ALL)),
            "decisions");
    Set<String> chosen =
        targets(blocks, made -> all ? !made.equals(Decision.MANUAL) : made.equals(scenario));
    if (!Decision.MANUAL.equals(scenario)) {
      for (String manual : targets(blocks, Decision.MANUAL::equals)) {
        if (chosen.remove(manual)) {
          connection.remark("Left " + manual + ", which also has a manual block.");
        }
      }
    }
    JsonArray lifted = new JsonArray();
    boolean recorded = true;
    for (String each : chosen) {
      JsonObject answer = lift(each);
      lifted.addAll(answer.getJsonArray("lifted"));
      recorded &= answer.getBoolean("recorded");
    }
    JsonObject total = JsonObject.of("lifted", lifted, "recorded", recorded);
    connection.show(
        total,
        ignored ->
            connection.say(
                "Unblocked " + chosen.size() + (chosen.size() == 1 ? " client." : " clients.")));
    connection.remarkOn(total);
  }

  private static Set<String> targets(List<JsonObject> blocks, Predicate<String> byScenario) {
    return blocks.stream()
        .filter(block -> byScenario.test(block.getString("scenario")))
        .map(block -> block.getString("target"))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private JsonObject lift(String client) {
    return connection
        .remote()
        .delete("/decisions", JsonObject.of("action", "block", "target", client, "reason", reason));
  }
}
