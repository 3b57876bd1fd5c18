package dev.levee.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.jspecify.annotations.Nullable;

/** A Kafka broker and its KRaft controller, in this JVM. */
public final class EmbeddedKafka implements AutoCloseable {
  private static final int NODE = 1;
  private static final String CONTROLLER = "CONTROLLER";

  static {
    // The broker logs through SLF4J, but also asks for Log4j, which complains if it has no back
    // end.
    System.getProperties()
        .putIfAbsent(
            "log4j2.loggerContextFactory",
            "org.apache.logging.log4j.simple.SimpleLoggerContextFactory");
  }

  private final Path folder;
  private final int port;
  private final Map<String, String> settings = new HashMap<>();
  private @Nullable KafkaRaftServer server;

  private EmbeddedKafka(Path folder, int port, Map<String, String> overrides) {
    this.folder = folder.toAbsolutePath();
    this.port = port;
    if (this.folder.toString().contains(",")) {
      throw new EmbeddedFailure(
          "Kafka cannot use a folder with a comma in its path: " + folder + "; choose another");
    }
    try (InputStream file =
        requireNonNull(EmbeddedKafka.class.getResourceAsStream("broker.properties"))) {
      Properties defaults = new Properties();
      defaults.load(file);
      defaults
          .stringPropertyNames()
          .forEach(name -> settings.put(name, defaults.getProperty(name)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    String controller = Loopback.HOST + ":" + Loopback.freePort();
    String internal = "INTERNAL://" + Loopback.HOST + ":" + Loopback.freePort();
    String advertised = "CLIENT://" + bootstrap() + "," + internal;
    settings.put("node.id", Integer.toString(NODE));
    settings.put("log.dirs", this.folder.toString());
    settings.put("controller.quorum.voters", NODE + "@" + controller);
    settings.put("listeners", advertised + "," + CONTROLLER + "://" + controller);
    settings.put("advertised.listeners", advertised);
    settings.putAll(overrides);
  }

  /**
   * Returns once the broker serves clients. It creates no topics by itself.
   *
   * @param folder for its topics; what an earlier broker left there is kept
   * @param overrides broker properties; the listener on {@code port} is named {@code CLIENT}
   */
  public static EmbeddedKafka start(Path folder, int port, Map<String, String> overrides) {
    EmbeddedKafka kafka = new EmbeddedKafka(folder, port, overrides);
    kafka.restart();
    return kafka;
  }

  public String bootstrap() {
    return Loopback.HOST + ":" + port;
  }

  /** Stops the broker if it is running, and starts it on the same port and folder. */
  public synchronized void restart() {
    close();
    if (!Loopback.isFree(port)) {
      throw new EmbeddedFailure("Kafka cannot listen on " + bootstrap() + ": the port is in use");
    }
    try {
      if (Files.notExists(folder.resolve("meta.properties"))) {
        new Formatter()
            .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
            .setNodeId(NODE)
            .setClusterId(Uuid.randomUuid().toString())
            .setControllerListenerName(CONTROLLER)
            .addDirectory(folder.toString())
            .setMetadataLogDirectory(folder.toString())
            .run();
      }
      server = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
      server.startup();
    } catch (Exception e) {
      close();
      throw new EmbeddedFailure("cannot start Kafka in " + folder + ": " + e.getMessage(), e);
    }
  }

  @Override
  public synchronized void close() {
    if (server != null) {
      server.shutdown();
      server.awaitShutdown();
      server = null;
    }
  }
}
