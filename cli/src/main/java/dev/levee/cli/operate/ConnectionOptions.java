package dev.levee.cli.operate;

import dev.levee.runtime.LogSanitizer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What every operating command has: the options that find the detector, and the output. */
final class ConnectionOptions {
  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Option(names = "--json", order = 100, description = "Print the API's JSON.")
  boolean json;

  @Option(
      names = "--url",
      order = 101,
      paramLabel = "URL",
      description =
          "The detector. Default: LEVEE_URL, then a running 'levee up' or 'levee demo', then "
              + DetectorLocation.USUAL_URL
              + ".")
  @Nullable String url;

  @Option(
      names = "--token",
      order = 102,
      paramLabel = "TOKEN",
      description = "Its token. Prefer LEVEE_TOKEN, which other users cannot see.")
  @Nullable String token;

  @Option(
      names = {"-c", "--config"},
      order = 103,
      paramLabel = "FILE",
      description = "Take both from this config's detector section.")
  @Nullable Path config;

  private @Nullable ApiClient api;

  ApiClient remote() {
    if (api == null) {
      api = new ApiClient(DetectorLocation.find(url, token, config, System.getenv()));
    }
    return api;
  }

  /** Takes what was given before the subcommand, as in {@code levee keys --json list}. */
  ConnectionOptions inherit(ConnectionOptions outer) {
    json |= outer.json;
    url = url != null ? url : outer.url;
    token = token != null ? token : outer.token;
    config = config != null ? config : outer.config;
    return this;
  }

  /** Prints the answer itself, or as the command words it. */
  void show(JsonObject answer, Consumer<JsonObject> inWords) {
    if (json) {
      answer.encodePrettily().lines().forEach(this::say);
    } else {
      inWords.accept(answer);
    }
  }

  /** A line of the result. The escapes that make it harmless are those of JSON. */
  void say(String line) {
    spec.commandLine().getOut().println(LogSanitizer.text(line));
  }

  /** A line about the result, which a pipe does not get. */
  void remark(String line) {
    spec.commandLine().getErr().println(LogSanitizer.text(line));
  }

  /** Whether the output has been closed, as by {@code head}. */
  boolean unheard() {
    return spec.commandLine().getOut().checkError() || System.out.checkError();
  }

  /** Passes on what the API says about a change. */
  void remarkOn(JsonObject answer) {
    answer.getJsonArray("notes", new JsonArray()).forEach(note -> remark(note.toString()));
    if (!answer.getBoolean("recorded")) {
      remark(
          "This is in force, but not yet on the attack topic, as the detector has no Kafka at the moment.");
    }
  }
}
