package dev.levee.cli.operate;

import dev.levee.core.decision.Decision;
import dev.levee.detector.enforce.History;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code levee attacks}. */
@Command(
    name = "attacks",
    description = "List recent attacks, manual decisions and lifts, the oldest first.",
    footer = {"%nExamples:", "  levee attacks", "  levee attacks --follow --json | jq -r .target"})
public final class AttacksCommand implements Runnable {
  private static final long POLL_MILLIS = 250;

  @Option(
      names = {"-f", "--follow"},
      description = "Go on printing them as they come. With --json, one a line.")
  boolean follow;

  @Option(
      names = {"-n", "--limit"},
      paramLabel = "N",
      description = "How many of the past. Default: 50.")
  int limit = 50;

  @Option(
      names = "--target",
      paramLabel = "TARGET",
      description = "Only those on this client, range or tier, and on ranges around it.")
  @Nullable String target;

  @Mixin ConnectionOptions connection;

  private final Table table =
      new Table(
          "TIME                ",
          "SCENARIO         ",
          "ACTION     ",
          "TARGET         ",
          "FOR  ",
          "REASON");

  /** Instances behind one URL may be a record apart, and then repeat some. */
  private final Set<String> seen = new LinkedHashSet<>();

  private @Nullable String newest;

  @Override
  public void run() {
    if (limit < (follow ? 0 : 1) || limit > History.MAX_RECORDS) {
      throw Failure.usage(
          "--limit is out of range; give a number up to "
              + History.MAX_RECORDS
              + ", and 0 only with --follow");
    }
    if (follow) {
      List<JsonObject> past = news();
      print(past.subList(Math.max(0, past.size() - limit), past.size()));
      follow();
    } else {
      connection.show(
          fetch(limit),
          answer -> {
            if (answer.getJsonArray("attacks").isEmpty()) {
              connection.say("No attack has been seen.");
            } else {
              print(oldestFirst(answer));
            }
          });
    }
  }

  private void follow() {
    boolean unreachable = false;
    while (!connection.unheard() && !Thread.currentThread().isInterrupted()) {
      try {
        print(news());
        if (unreachable) {
          connection.remark("The detector answers again.");
        }
        unreachable = false;
      } catch (Failure failure) {
        if (!unreachable) {
          connection.remark("Still trying: " + failure.getMessage());
        }
        unreachable = true;
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(POLL_MILLIS));
    }
  }

  private List<JsonObject> news() {
    List<JsonObject> news = new ArrayList<>();
    for (JsonObject record : oldestFirst(fetch(History.MAX_RECORDS))) {
      newest = record.getString("id");
      if (seen.add(record.getString("id"))) {
        news.add(record);
      }
      if (seen.size() > 2 * History.MAX_RECORDS) {
        seen.remove(seen.iterator().next());
      }
    }
    return news;
  }

  private JsonObject fetch(int most) {
    return connection
        .remote()
        .get("/attacks", JsonObject.of("limit", most, "after", newest, "target", target));
  }

  private static List<JsonObject> oldestFirst(JsonObject answer) {
    List<JsonObject> records = new ArrayList<>(ApiClient.objects(answer, "attacks"));
    Collections.reverse(records);
    return records;
  }

  private void print(List<JsonObject> records) {
    if (connection.json) {
      records.forEach(record -> connection.say(record.encode()));
      return;
    }
    for (JsonObject record : records) {
      boolean lift = record.getString("kind").equals("lift");
      table.add(
          OutputFormat.time(record.getString("time")),
          record.getString("scenario", Decision.MANUAL),
          lift ? "lift" : record.getBoolean("enforced") ? OutputFormat.action(record) : "report",
          OutputFormat.located(record, "target"),
          lift ? null : OutputFormat.length(record.getString("time"), record.getString("until")),
          OutputFormat.reason(record));
    }
    table.print(connection);
  }
}
