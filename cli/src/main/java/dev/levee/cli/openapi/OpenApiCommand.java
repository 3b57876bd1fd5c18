package dev.levee.cli.openapi;

import static java.util.Objects.requireNonNull;

import dev.levee.core.config.Config;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.LogSanitizer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code levee openapi}. */
@Command(
    name = "openapi",
    description = "Print an OpenAPI document with Levee's limits, headers and refusals in it.",
    footer = {"%nExample:", "  levee openapi api.yaml --config levee.yaml > public-api.yaml"})
public final class OpenApiCommand implements Callable<Integer> {
  private static final int MAX_BYTES = 64 << 20;

  @Spec private @Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "SPEC",
      description = "OpenAPI 3.0 or 3.1, in YAML or JSON. With -, standard input.")
  private String file = "";

  @Option(
      names = {"-c", "--config"},
      required = true,
      paramLabel = "FILE",
      description = "The config whose rules are described.")
  private Path configFile = Path.of("");

  @Option(
      names = "--base-path",
      paramLabel = "PATH",
      description =
          "What Levee sees before each path. Default: the path of the document's servers.")
  private @Nullable String basePath;

  @Option(names = "--strict", description = "Exit with status 1 if there is a warning.")
  private boolean strict;

  @Override
  public Integer call() {
    CommandLine command = requireNonNull(spec).commandLine();
    Config config = ConfigFile.at(configFile).load(command.getErr());
    String name = file.equals("-") ? "standard input" : file;
    List<String> warnings;
    try (InputStream in = file.equals("-") ? System.in : Files.newInputStream(Path.of(file))) {
      byte[] content = in.readNBytes(MAX_BYTES + 1);
      if (content.length > MAX_BYTES) {
        throw new IOException("it is larger than " + (MAX_BYTES >> 20) + " MB");
      }
      SpecDocument document = new SpecDocument(content);
      Map<String, Object> value = document.value();
      warnings = SpecAnnotator.annotate(value, config, basePath);
      command.getOut().print(document.with(value));
    } catch (IOException e) {
      throw Failure.usage("cannot read " + name + ": " + Failure.reason(e));
    } catch (IllegalArgumentException e) {
      throw Failure.usage("cannot use " + name + ": " + e.getMessage());
    }
    if (command.getOut().checkError()) {
      throw Failure.of("cannot write the document to standard output");
    }
    warnings.forEach(
        text -> command.getErr().println("levee: warning: " + LogSanitizer.text(text)));
    command.getErr().flush();
    return strict && !warnings.isEmpty() ? Commands.FAILED : Commands.DONE;
  }
}
