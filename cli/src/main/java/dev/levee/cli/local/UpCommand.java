package dev.levee.cli.local;

import dev.levee.core.config.Config;
import dev.levee.core.net.Endpoint;
import dev.levee.detector.Detector;
import dev.levee.embedded.Loopback;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Listeners;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Overrides;
import dev.levee.runtime.ShutdownStack;
import dev.levee.runtime.UpstreamConverter;
import dev.levee.runtime.VertxOptionsFile;
import dev.levee.sidecar.Sidecar;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code levee up}. */
@Command(
    name = "up",
    description = {
      "Run all of Levee on this machine, in front of your app.",
      "Starts a sidecar, the detector and its console, and an embedded Redis and Kafka on loopback."
    },
    footer = {
      "%nExamples:",
      "  levee up --upstream http://127.0.0.1:3000",
      "  levee up --config levee.yaml --data /var/lib/levee"
    })
public final class UpCommand implements Runnable {
  @Spec CommandSpec spec;

  @Mixin VertxOptionsFile vertxOptions;

  @Option(
      names = "--upstream",
      paramLabel = "URL",
      converter = UpstreamConverter.class,
      description = "Your app, unless the config names it. Repeat it for several servers.")
  @Nullable List<URI> upstream;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description =
          "Default: levee.yaml in the data folder, which starts with 600 requests and 10 logins a minute for each address.")
  @Nullable Path file;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      defaultValue = ".levee",
      description = "Where state and the token are kept. Default: ${DEFAULT-VALUE}")
  Path data;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where clients connect. Default: 0.0.0.0:8080")
  @Nullable Endpoint listen;

  @Option(
      names = "--admin-listen",
      paramLabel = "HOST:PORT",
      description = "Where /metrics, /healthz and /readyz are served. Default port: 9180")
  @Nullable Endpoint adminListen;

  @Option(
      names = "--console-listen",
      paramLabel = "HOST:PORT",
      description = "Where the console and API are served. Default: 127.0.0.1:9181")
  @Nullable Endpoint consoleListen;

  @Option(
      names = "--redis-port",
      paramLabel = "PORT",
      description =
          "Open the embedded Redis on this port, with no password. Default: a free port, with a password")
  int redisPort;

  @Option(
      names = "--kafka-port",
      paramLabel = "PORT",
      description = "The embedded Kafka's port. Default: a free one")
  int kafkaPort;

  @Override
  public void run() {
    vertxOptions.apply();
    if (upstream == null && file == null && Files.notExists(data.resolve(DataFolder.CONFIG))) {
      throw Failure.usage("name your app, as in 'levee up --upstream http://127.0.0.1:3000'");
    }
    PrintWriter err = spec.commandLine().getErr();
    try (ShutdownStack lifetime = ShutdownStack.untilSignal(Commands.DONE)) {
      DataFolder folder = lifetime.start(() -> DataFolder.open(data));
      ConfigFile written =
          ConfigFile.at(file != null ? file : folder.config())
              .with(new Overrides(listen, adminListen, upstream, null, null));
      Config asked = written.load(err);
      Logs.configure(asked.log());
      UnaryOperator<Config> console = Detector.at(consoleListen, token(asked, folder));
      check(console.apply(asked));

      err.println(
          "levee: starting the embedded Redis and Kafka"
              + (asked.redis() != null || asked.kafka() != null
                  ? ", in place of those in the config"
                  : ""));
      err.flush();
      LocalSystem system =
          new LocalSystem(
              lifetime,
              data,
              port(redisPort, "--redis-port"),
              redisPort == 0 ? folder.redisPassword() : null,
              port(kafkaPort, "--kafka-port"));
      ConfigFile source = written.with(console).with(system::join);
      Config config = system.join(console.apply(asked));
      String keptSecret =
          config.rules().clients().hashSecret() != null
              ? null
              : folder.hashSecret(config.service(), () -> LocalSystem.secretInRedis(config));
      Detector detector = system.startDetector(config, source, keptSecret);
      announce(config, source.path(), system, system.startSidecar(config, source), detector);
      lifetime.await();
    }
  }

  private static String token(Config config, DataFolder folder) {
    String given =
        config.detector().token() != null
            ? config.detector().token()
            : System.getenv("LEVEE_TOKEN");
    return given == null || given.isBlank() ? folder.token() : given;
  }

  /** Finds what would stop the start before the slow part of it. */
  private static void check(Config config) {
    Sidecar.checkUpstream(config);
    Listeners.requireFree(config.listen(), "--listen");
    Listeners.requireFree(config.adminListen(), "--admin-listen");
    Listeners.requireFree(config.detector().listen(), "--console-listen");
  }

  private static int port(int wanted, String option) {
    if (wanted < 0 || wanted > 65535) {
      throw Failure.usage(option + " is " + wanted + "; give a port from 1 to 65535");
    }
    Listeners.requireFree(new Endpoint(Loopback.HOST, wanted), option);
    return wanted == 0 ? Loopback.freePort() : wanted;
  }

  private void announce(
      Config config, Path source, LocalSystem system, Sidecar sidecar, Detector detector) {
    PrintWriter out = spec.commandLine().getOut();
    out.print(
        """

        Levee is up in front of %s. Ctrl-C stops it.

          Traffic  %s%s
          Console  %s
          Metrics  %s/metrics
          Config   %s (a change applies within seconds)
          Data     %s
          Redis    %s (%s)
          Kafka    %s

        """
            .formatted(
                config.upstream(),
                url(config.tls() == null ? "http" : "https", sidecar.address()),
                isWildcard(sidecar.address()) ? " (and on this machine's other addresses)" : "",
                detector.consoleLink(),
                url("http", sidecar.adminAddress()),
                source,
                data,
                system.redisUrl(),
                redisPort == 0
                    ? "its password is in " + data.resolve(DataFolder.REDIS_PASSWORD)
                    : "no password",
                system.brokers()));
    out.flush();
  }

  private static String url(String scheme, Endpoint bound) {
    return scheme + "://" + (isWildcard(bound) ? new Endpoint(Loopback.HOST, bound.port()) : bound);
  }

  private static boolean isWildcard(Endpoint endpoint) {
    return endpoint.host().equals("0.0.0.0") || endpoint.host().equals("::");
  }
}
