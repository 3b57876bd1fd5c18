package dev.levee.cli.operate;

import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code levee keys}, which lists them if it has no subcommand. */
@Command(
    name = "keys",
    description = "List, add, change and remove API keys.",
    synopsisSubcommandLabel = "[COMMAND]",
    subcommands = {
      KeysCommand.Listing.class,
      KeysCommand.Add.class,
      KeysCommand.Change.class,
      KeysCommand.Remove.class
    },
    footer = {"%nExamples:", "  levee keys", "  levee keys add acme --plan pro"})
public final class KeysCommand implements Runnable {
  private static final String NAME = "The key's name. Its client is key:NAME.";

  @Mixin ConnectionOptions outer;

  @Override
  public void run() {
    list(outer);
  }

  private static void list(ConnectionOptions connection) {
    connection.show(
        connection.remote().get("/keys", new JsonObject()),
        answer -> table(connection, ApiClient.objects(answer, "keys")));
  }

  @Command(
      name = "list",
      description = "List the keys of the config and those that were added.",
      footer = {"%nExample:", "  levee keys list --json"})
  static final class Listing implements Runnable {
    @ParentCommand KeysCommand keys;
    @Mixin ConnectionOptions connection;

    @Override
    public void run() {
      list(connection.inherit(keys.outer));
    }
  }

  @Command(
      name = "add",
      description = "Make a key, and print it this once. Only its digest is kept.",
      footer = {
        "%nExamples:",
        "  KEY=$(levee keys add acme --plan pro --scope reports,exports)",
        "  levee keys add trial --expires 2027-01-31 --override monthly=500"
      })
  static final class Add implements Runnable {
    @ParentCommand KeysCommand keys;

    @Parameters(paramLabel = "NAME", description = NAME)
    String name;

    @Mixin KeySettings settings;
    @Mixin ConnectionOptions connection;

    @Override
    public void run() {
      changed(
          connection,
          "Added",
          connection
              .inherit(keys.outer)
              .remote()
              .send("POST", "/keys", settings.json().put("name", name)));
    }
  }

  @Command(
      name = "change",
      description = "Change a key that was added. An empty value removes a setting. Usage stays.",
      footer = {
        "%nExamples:",
        "  levee keys change acme --plan business --expires ''",
        "  levee keys change acme --rotate"
      })
  static final class Change implements Runnable {
    @ParentCommand KeysCommand keys;

    @Parameters(paramLabel = "NAME", description = NAME)
    String name;

    @Option(names = "--rotate", description = "Make a new key. The old one stops working.")
    boolean rotate;

    @Mixin KeySettings settings;
    @Mixin ConnectionOptions connection;

    @Override
    public void run() {
      JsonObject patch = rotate ? settings.json().put("rotate", true) : settings.json();
      if (patch.isEmpty()) {
        throw Failure.usage(
            "say what to change, as in 'levee keys change " + name + " --plan pro'");
      }
      changed(
          connection,
          "Changed",
          connection.inherit(keys.outer).remote().send("PATCH", path(name), patch));
    }
  }

  @Command(
      name = "remove",
      description = "Remove a key that was added.",
      footer = {"%nExample:", "  levee keys remove acme"})
  static final class Remove implements Runnable {
    @ParentCommand KeysCommand keys;

    @Parameters(paramLabel = "NAME", description = NAME)
    String name;

    @Mixin ConnectionOptions connection;

    @Override
    public void run() {
      changed(
          connection,
          "Removed",
          connection.inherit(keys.outer).remote().delete(path(name), new JsonObject()));
    }
  }

  private static String path(String name) {
    return "/keys/" + ApiClient.encode(name);
  }

  /** A new key is all of the output, so that a script can take it. */
  private static void changed(ConnectionOptions connection, String verb, JsonObject key) {
    connection.show(
        key,
        shown -> {
          String done = verb + " the key " + key.getString("name") + ".";
          if (key.containsKey("key")) {
            connection.remark(done + " Store it now, as it cannot be shown again:");
          }
          connection.say(key.getString("key", done));
        });
  }

  private static void table(ConnectionOptions connection, List<JsonObject> keys) {
    if (keys.isEmpty()) {
      connection.say("No key is known; make one with 'levee keys add NAME'.");
      return;
    }
    Table table =
        new Table(
            "NAME", "SOURCE", "PLAN", "ORG", "SCOPES", "EXPIRES", "BLOCKED UNTIL", "OVERRIDES");
    for (JsonObject key : keys) {
      table.add(
          key.getString("name"),
          key.getString("source"),
          key.getString("plan"),
          key.getString("org"),
          key.getJsonArray("scopes").stream().map(String::valueOf).collect(Collectors.joining(",")),
          key.getString("expires"),
          key.getString("blocked_until"),
          ApiClient.objects(key, "overrides").stream()
              .map(KeysCommand::override)
              .collect(Collectors.joining(" ")));
    }
    table.print(connection);
  }

  private static String override(JsonObject override) {
    return override.getString("limit")
        + "="
        + override.getLong("amount")
        + (override.containsKey("until") ? "@" + override.getString("until") : "");
  }
}
