package dev.levee.core.config;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.net.Endpoint;
import dev.levee.core.rule.RulesReader;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a config, and finds all of its mistakes in one pass. */
public final class ConfigReader {
  private static final List<String> KEYS =
      List.of(
          "service",
          "listen",
          "admin_listen",
          "upstream",
          "overload",
          "proxy",
          "tls",
          "redis",
          "memory",
          "kafka",
          "log",
          "detector");

  /**
   * What came of reading a file.
   *
   * @param config null if any finding is a mistake
   * @param findings mistakes and warnings, by line
   */
  public record Loaded(@Nullable Config config, List<Diagnostic> findings) {}

  private ConfigReader() {}

  /** A file that cannot be read is a finding like any other. */
  public static Loaded read(Path file, Map<String, String> environment) {
    try (InputStream in = Files.newInputStream(file)) {
      Path folder = requireNonNullElse(file.getParent(), Path.of(""));
      return read(
          new Document(
              file.toString(), folder, in.readNBytes(Document.MAX_BYTES + 1), environment));
    } catch (IOException e) {
      String cause =
          e instanceof NoSuchFileException
              ? "there is no such file; check the path"
              : Files.isDirectory(file)
                  ? "this is a folder; name the config file in it"
                  : "the file cannot be read; check its permissions";
      return new Loaded(null, List.of(new Diagnostic(file.toString(), 1, true, cause)));
    }
  }

  public static Loaded read(Document document) {
    Config config = document.hasMistakes() ? null : document.attempt(() -> config(document));
    return new Loaded(document.hasMistakes() ? null : config, document.diagnostics());
  }

  /** Reads a config that is part of the program or of a test. */
  public static Config parse(String text) {
    Loaded loaded = read(Document.of("levee.yaml", text));
    if (loaded.config() == null) {
      throw new IllegalArgumentException(
          loaded.findings().stream().map(Diagnostic::toString).collect(Collectors.joining("\n")));
    }
    return loaded.config();
  }

  private static Config config(Document document) {
    Section root =
        document
            .root()
            .section(
                Stream.concat(KEYS.stream(), RulesReader.KEYS.stream()).toArray(String[]::new));
    Endpoint listen =
        root.get("listen", node -> node.parse(Endpoint::parse), new Endpoint("0.0.0.0", 8080));
    Endpoint admin =
        root.get(
            "admin_listen", node -> node.parse(Endpoint::parse), new Endpoint("0.0.0.0", 9180));
    if (listen.port() != 0 && listen.port() == admin.port()) {
      root.node(root.has("admin_listen") ? "admin_listen" : "listen")
          .reject("traffic and admin cannot share port " + listen.port() + "; give each its own");
    }
    DetectorConfig detector = root.nested("detector", DetectorConfig::read);
    return new Config(
        root.get("service", Node::name, "default"),
        listen,
        admin,
        UpstreamConfig.read(root),
        root.nested("proxy", ProxyConfig::read),
        root.optional("tls", TlsConfig::read),
        root.optional("redis", RedisConfig::read),
        root.nested("memory", MemoryConfig::read),
        root.optional("kafka", KafkaConfig::read),
        root.nested("log", LogConfig::read),
        detector,
        RulesReader.read(root, detector.neverBlock()),
        document.digest());
  }
}
