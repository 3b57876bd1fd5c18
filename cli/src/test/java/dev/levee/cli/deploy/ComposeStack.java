package dev.levee.cli.deploy;

import dev.levee.embedded.EmbeddedKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.runtime.ShutdownStack;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The services of {@code compose.yaml} on this machine, all but Grafana. */
final class ComposeStack implements AutoCloseable {
  static final List<String> LEVEE = List.of("sidecar-1", "sidecar-2", "detector");

  final Network network = new Network();
  private final Path folder;
  private final ShutdownStack parts = new ShutdownStack();
  private final Map<String, Container> containers = new HashMap<>();

  ComposeStack(Path folder) {
    this.folder = folder;
  }

  /** Returns when the health checks pass. */
  void up() throws IOException {
    Path scraping = container("prometheus").file("/etc/prometheus/prometheus.yaml");
    Files.writeString(
        scraping, Files.readString(scraping).replaceAll("_interval: \\w+", "_interval: 1s"));
    container("prometheus").start();
    List<String> redis = Documents.strings(Compose.service("redis").get("command"));
    parts.start(
        () ->
            TestRedis.start(
                network.port("redis", 6379), redis.stream().skip(1).toArray(String[]::new)));
    parts.start(
        () ->
            EmbeddedKafka.start(
                folder.resolve("kafka"), network.port("kafka", 9092), brokerProperties()));
    for (List<String> wave :
        List.of(List.of("detector"), List.of("sidecar-1", "sidecar-2", "shop-1", "shop-2"))) {
      for (String name : wave) {
        container(name).start();
      }
      wave.forEach(this::awaitHealth);
    }
    awaitHealth("prometheus");
  }

  Container container(String name) {
    return containers.computeIfAbsent(
        name,
        unused ->
            parts.start(
                () -> {
                  try {
                    return new Container(Compose.spec(name), network, folder);
                  } catch (IOException e) {
                    throw new UncheckedIOException(e);
                  }
                }));
  }

  Scrape scrape(String name) {
    return new Scrape(
        network.caller(name, name.equals("detector") ? 9181 : 9180).get("/metrics").body());
  }

  @Override
  public void close() {
    parts.close();
  }

  private void awaitHealth(String name) {
    Container container = container(name);
    container.await(
        "its health check passes", () -> container.exec(Compose.healthCheck(name)).status() == 0);
  }

  /** The image turns KAFKA_A_B into the property a.b. */
  private Map<String, String> brokerProperties() {
    Map<String, String> properties = new HashMap<>();
    Compose.environment("kafka")
        .forEach(
            (name, value) ->
                properties.put(
                    name.substring("KAFKA_".length()).toLowerCase(Locale.ROOT).replace('_', '.'),
                    network.translate("kafka", value)));
    properties.remove("log.dirs");
    return properties;
  }
}
