package dev.levee.sidecar;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Overrides;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.UpstreamConverter;
import dev.levee.runtime.VertxOptionsFile;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * {@code levee sidecar}. It has a main of its own, so that its class path can do without the rest.
 */
@Command(
    name = "sidecar",
    description = {
      "Run one sidecar: a reverse proxy that enforces the config's limits.",
      "The config is reloaded when it changes. SIGTERM lets requests finish."
    },
    footer = {
      "%nExamples:",
      "  levee sidecar --config levee.yaml",
      "  levee sidecar --config levee.yaml --listen :8081 --admin-listen :9182 --redis redis://redis:6379",
      "%nRun 'levee sidecar --prepare' once after installing Levee or Java: it archives the sidecar's classes, for a quicker start."
    })
public final class SidecarCommand implements Runnable {
  @Spec CommandSpec spec;

  @Mixin VertxOptionsFile vertxOptions;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The config. With none, nothing is limited.")
  @Nullable Path file;

  @Option(names = "--listen", paramLabel = "HOST:PORT", description = "Where clients connect.")
  @Nullable Endpoint listen;

  @Option(
      names = "--admin-listen",
      paramLabel = "HOST:PORT",
      description = "Where /metrics, /healthz and /readyz are served.")
  @Nullable Endpoint adminListen;

  @Option(
      names = "--upstream",
      paramLabel = "URL",
      converter = UpstreamConverter.class,
      description = "Your app. Repeat it for several servers.")
  @Nullable List<URI> upstream;

  @Option(
      names = "--redis",
      paramLabel = "URL",
      description = "The Redis that shares limits and blocks between pods.")
  @Nullable String redis;

  @Option(
      names = "--kafka",
      paramLabel = "HOST:PORT",
      description = "The brokers that take events to the detector.")
  @Nullable String kafka;

  public static void main(String[] arguments) {
    SidecarJsonFactory.usePlainCodec();
    Commands.exit(Commands.of(new SidecarCommand()).setCommandName("levee sidecar"), arguments);
  }

  @Override
  public void run() {
    vertxOptions.apply();
    Overrides overrides = new Overrides(listen, adminListen, upstream, redis, kafka);
    ConfigFile source = file == null ? null : ConfigFile.at(file).with(overrides);
    Config config =
        source == null
            ? overrides.apply(ConfigReader.parse("service: default"))
            : source.load(spec.commandLine().getErr());
    Logs.configure(config.log());
    try (ShutdownStack lifetime = ShutdownStack.untilSignal(Commands.DONE)) {
      lifetime.start(() -> Sidecar.startAndWarmUp(config, source));
      lifetime.await();
    }
  }
}
