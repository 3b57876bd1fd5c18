package dev.levee.runtime;

import dev.levee.core.yaml.Suggestions;
import io.vertx.config.yaml.YamlProcessor;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --vertx-options} flag of the commands that run a server. */
public final class VertxOptionsFile {
  @Option(
      names = "--vertx-options",
      paramLabel = "FILE",
      description = "Vert.x's own options, in YAML or JSON, named as in VertxOptions.")
  @Nullable Path file;

  /** Makes each Vert.x that this process starts from now on use the file's options. */
  public void apply() {
    if (file != null) {
      VertxSetup.tune(read(file));
    }
  }

  static JsonObject read(Path file) {
    Vertx vertx = Vertx.vertx(new VertxOptions().setEventLoopPoolSize(1));
    try {
      JsonObject written =
          Futures.join(
              new YamlProcessor()
                  .process(vertx, new JsonObject(), Buffer.buffer(Files.readAllBytes(file))));
      if (written.containsKey("preferNativeTransport")) {
        throw Failure.usage(
            file
                + ": Levee chooses the transport; remove preferNativeTransport, and set proxy.transport in the config");
      }
      requireTaken(file, written, new VertxOptions(written).toJson());
      return written;
    } catch (IOException e) {
      throw Failure.usage("cannot read " + file + ": " + Failure.reason(e));
    } catch (CompletionException | IllegalArgumentException | ClassCastException e) {
      throw Failure.usage(
          file
              + " holds no valid Vert.x options: "
              + Failure.reason(e)
              + "; write a map like 'workerPoolSize: 8'");
    } finally {
      Futures.join(vertx.close());
    }
  }

  /** Vert.x skips an unknown name or a value of the wrong type without a word. */
  private static void requireTaken(Path file, JsonObject written, JsonObject taken) {
    for (Map.Entry<String, Object> option : written) {
      Object value = taken.getValue(option.getKey());
      if (value == null) {
        throw Failure.usage(
            file
                + ": Vert.x has no option '"
                + option.getKey()
                + "' that takes this value; "
                + Suggestions.advice(option.getKey(), new TreeSet<>(taken.fieldNames())));
      } else if (option.getValue() instanceof JsonObject inner
          && value instanceof JsonObject innerTaken) {
        requireTaken(file, inner, innerTaken);
      } else if (!value.toString().equals(String.valueOf(option.getValue()))) {
        throw Failure.usage(
            file
                + ": '"
                + option.getKey()
                + "' cannot be "
                + option.getValue()
                + "; give a value like "
                + value);
      }
    }
  }
}
