package dev.levee.detector;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Overrides;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.VertxOptionsFile;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code levee detector}. */
@Command(
    name = "detector",
    description = {
      "Run one detector: it finds attacks in the sidecars' events, enforces them, and serves the API and the console.",
      "Run more to share the work. The config is reloaded when it changes."
    },
    footer = {
      "%nExamples:",
      "  levee detector --config levee.yaml",
      "  LEVEE_TOKEN=... levee detector --config levee.yaml --listen :9181 --kafka kafka:9092"
    })
public final class DetectorCommand implements Runnable {
  @Spec CommandSpec spec;

  @Mixin VertxOptionsFile vertxOptions;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The sidecars' config. With none, the default scenarios run.")
  @Nullable Path file;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where the API, the console, /metrics, /healthz and /readyz are served.")
  @Nullable Endpoint listen;

  @Option(names = "--redis", paramLabel = "URL", description = "The sidecars' Redis.")
  @Nullable String redis;

  @Option(
      names = "--kafka",
      paramLabel = "HOST:PORT",
      description = "The brokers that the sidecars send events to.")
  @Nullable String kafka;

  @Option(
      names = "--api-only",
      description = "Run without Kafka: find no attacks, and serve manual blocks, usage and keys.")
  boolean apiOnly;

  @Override
  public void run() {
    vertxOptions.apply();
    UnaryOperator<Config> overrides = this::override;
    ConfigFile source = file == null ? null : ConfigFile.at(file).with(overrides);
    Config config =
        source == null
            ? overrides.apply(ConfigReader.parse("service: default"))
            : source.load(spec.commandLine().getErr());
    if (config.kafka() == null && !apiOnly) {
      throw Failure.usage(
          "the detector needs the sidecars' Kafka; add 'kafka: HOST:9092' to the config, give --kafka, or give --api-only");
    }
    if (config.kafka() != null && apiOnly) {
      throw Failure.usage(
          "--api-only is for a system with no Kafka, and this one has it; leave the option out");
    }
    Logs.configure(config.log());
    try (ShutdownStack lifetime = ShutdownStack.untilSignal(Commands.DONE)) {
      lifetime.start(() -> Detector.start(config, source));
      lifetime.await();
    }
  }

  private Config override(Config written) {
    return Detector.at(listen, null)
        .apply(new Overrides(null, null, null, redis, kafka).apply(written));
  }
}
