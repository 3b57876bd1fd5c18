package dev.levee.cli.operate;

import dev.levee.core.net.Endpoint;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.detector.Detector;
import dev.levee.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Where the detector is, and its token. */
record DetectorLocation(String url, @Nullable String token) {
  static final String USUAL_URL = "http://127.0.0.1:9181";

  private record Written(@Nullable Endpoint listen, @Nullable String token) {}

  /**
   * Options come first, then the config that one names, then the environment. The token of a local
   * system goes to that system's URL only.
   */
  static DetectorLocation find(
      @Nullable String url,
      @Nullable String token,
      @Nullable Path config,
      Map<String, String> environment) {
    Written written = config == null ? new Written(null, null) : read(config, environment);
    List<DiscoveryFile.Sighting> running = DiscoveryFile.scan(environment);
    String where =
        first(
                url,
                written.listen == null ? null : Detector.localUrl(written.listen),
                environment.get("LEVEE_URL"))
            .map(DetectorLocation::normal)
            // A config with a token and no port is that of a detector on the usual one.
            .orElseGet(() -> written.token == null ? only(running) : USUAL_URL);
    String local =
        running.stream()
            .filter(system -> system.url().equals(where.replace("//localhost:", "//127.0.0.1:")))
            .map(DiscoveryFile.Sighting::token)
            .findFirst()
            .orElse(null);
    return new DetectorLocation(
        where, first(token, local, written.token, environment.get("LEVEE_TOKEN")).orElse(null));
  }

  private static Optional<String> first(@Nullable String... choices) {
    return Arrays.stream(choices)
        .filter(Objects::nonNull)
        .map(String::strip)
        .filter(text -> !text.isEmpty())
        .findFirst();
  }

  private static String only(List<DiscoveryFile.Sighting> running) {
    if (running.size() > 1) {
      throw Failure.usage(
          "several systems are running here; choose one with --url: "
              + running.stream()
                  .map(DiscoveryFile.Sighting::url)
                  .collect(Collectors.joining(" or ")));
    }
    return running.isEmpty() ? USUAL_URL : running.get(0).url();
  }

  private static String normal(String text) {
    String url = (text.contains("://") ? text : "http://" + text).replaceFirst("/*(#.*)?$", "");
    try {
      URI parsed = new URI(url);
      if (parsed.getHost() != null
          && parsed.getPort() < 65536
          && parsed.getQuery() == null
          && parsed.getUserInfo() == null
          && url.matches("(?i)https?://.*")) {
        return url;
      }
    } catch (URISyntaxException e) {
      throw notAUrl();
    }
    throw notAUrl();
  }

  private static Failure notAUrl() {
    return Failure.usage("that is not a detector's URL; write it like " + USUAL_URL);
  }

  /** Reads only two settings, so the variables that the rest of the file uses need not be set. */
  private static Written read(Path file, Map<String, String> environment) {
    Document document;
    try (InputStream in = Files.newInputStream(file)) {
      document =
          new Document(
              file.toString(), Path.of(""), in.readNBytes(Document.MAX_BYTES + 1), environment);
    } catch (IOException e) {
      throw Failure.usage("cannot read " + file + ": " + Failure.reason(e));
    }
    Written written =
        document.<Written>attempt(
            () -> {
              Node detector = member(document.root(), "detector");
              Node listen = member(detector, "listen");
              Node token = member(detector, "token");
              return new Written(
                  listen.isAbsent() ? null : listen.parse(Endpoint::parse),
                  token.isAbsent() ? null : token.optionalSecret("it is not used"));
            });
    if (written == null || document.hasMistakes()) {
      throw Failure.usage(
          document.diagnostics().stream()
              .filter(Diagnostic::fatal)
              .map(Diagnostic::toString)
              .collect(Collectors.joining(". ")));
    }
    return written;
  }

  private static Node member(Node map, String key) {
    return map.entries().entrySet().stream()
        .filter(entry -> Keywords.normalize(entry.getKey()).equals(key))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElseGet(map::nothing);
  }

  @Override
  public String toString() {
    return url;
  }
}
