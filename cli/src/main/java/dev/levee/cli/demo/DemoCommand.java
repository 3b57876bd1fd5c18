package dev.levee.cli.demo;

import static java.util.Objects.requireNonNull;

import dev.levee.cli.local.LocalSystem;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.KafkaConfig;
import dev.levee.core.config.LogConfig;
import dev.levee.core.net.Endpoint;
import dev.levee.detector.Detector;
import dev.levee.embedded.Folders;
import dev.levee.embedded.Loopback;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Overrides;
import dev.levee.runtime.ShutdownStack;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code levee demo}. */
@Command(
    name = "demo",
    description = {
      "Watch Levee stop four attacks on a sample app.",
      "Starts the app, two sidecars, the detector, Redis and Kafka on loopback, sends real requests, and tells what comes back. Nothing is left on disk."
    },
    footer = {"%nExamples:", "  levee demo", "  levee demo --once"})
public final class DemoCommand implements Runnable {
  @Spec CommandSpec spec;

  @Option(
      names = "--once",
      description = "Exit at the end, with status 1 if an expected outcome did not occur.")
  boolean once;

  @Override
  public void run() {
    Logs.configure(
        new LogConfig(
            System.getenv("LEVEE_DEBUG") == null ? LogConfig.Level.ERROR : LogConfig.Level.INFO,
            LogConfig.Format.TEXT));
    Narrator narrator =
        new Narrator(spec.commandLine().getOut(), spec.commandLine().getColorScheme().ansi());
    try (ShutdownStack lifetime =
        ShutdownStack.untilSignal(once ? Commands.FAILED : Commands.DONE)) {
      narrator.say(
          "Starting a sample shop behind two sidecars, with Redis, Kafka and the detector...");
      Path folder = Folders.temporary("levee-demo");
      lifetime.onClose(() -> Folders.delete(folder));
      Shop shop = lifetime.start(Shop::new);
      LocalSystem system =
          new LocalSystem(
              lifetime, folder, Loopback.freePort(), KeyedHash.randomSecret(), Loopback.freePort());
      String token = KeyedHash.randomSecret();
      Config config =
          system.join(
              Detector.at(port(9181), token)
                  .apply(ConfigReader.parse(LocalSystem.resource(DemoCommand.class, "demo.yaml"))));
      Detector detector = system.startDetector(config, null, null);
      List<Pod> pods =
          List.of(
              pod(
                  "pod A",
                  system,
                  new Overrides(port(8080), port(9180), List.of(shop.url()), null, null)
                      .apply(config)),
              pod(
                  "pod B",
                  system,
                  new Overrides(port(8081), port(9182), List.of(shop.url()), null, null)
                      .apply(config)));
      KafkaConfig kafka = requireNonNull(config.kafka());
      AttackTopic attacks = lifetime.start(() -> new AttackTopic(kafka));

      narrator.say("");
      pods.forEach(pod -> narrator.line(pod.name(), pod.url()));
      narrator.line(
          "Kafka",
          kafka.bootstrap()
              + "; the Kafka lines below are read from the topic "
              + kafka.attacksTopic());
      narrator.line("console", detector.consoleLink());
      narrator.line("shopper", Shopper.ADDRESS + ", an ordinary client, starts to browse");

      Story story = new Story(pods, lifetime.start(() -> new Shopper(pods)), attacks, narrator);
      story.hammering();
      story.scanning();
      story.stuffing();
      story.flood();
      story.passing();
      story.lifting(detector.address(), token);
      story.ending();
      narrator.say("\nEvery expected outcome occurred.");
      if (!once) {
        invite(narrator, pods.get(1), detector);
        while (true) {
          Stream.ofNullable(attacks.take(record -> true)).forEach(narrator::record);
        }
      }
    }
  }

  private static Pod pod(String name, LocalSystem system, Config config) {
    return new Pod(name, system.startSidecar(config, null).address());
  }

  /** A demo that stays up takes the usual ports where it can. */
  private Endpoint port(int usual) {
    return new Endpoint(Loopback.HOST, !once && Loopback.isFree(usual) ? usual : 0);
  }

  private static void invite(Narrator narrator, Pod pod, Detector detector) {
    narrator.heading("Your turn. The demo stays up until Ctrl-C, and prints each new decision.");
    narrator.say(
        """

           Open the console:
             %s
           Ask as the blocked client:
             curl -i -H 'X-Forwarded-For: %s' %s/
           Earn a block of your own:
             curl -s -H 'X-Forwarded-For: 203.0.113.99' '%s/search?n=[1-130]' >/dev/null
           See a challenge in your browser:
             %s/products?challenge
           List the decisions in force:
             ./levee blocks
        """
            .formatted(detector.consoleLink(), Story.HAMMERER, pod.url(), pod.url(), pod.url()));
  }
}
