package dev.levee.cli.operate;

import dev.levee.core.net.Endpoint;
import dev.levee.detector.Detector;
import dev.levee.runtime.Failure;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A private file by which {@code levee up} and {@code levee demo} tell this user's other commands
 * their URL and token. It is in the user's home, where nobody else can plant one.
 */
public final class DiscoveryFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DiscoveryFile.class);
  private static final int FORMAT = 1;

  /** A system that is running. */
  record Sighting(String url, String token) {}

  private final Path file;

  private DiscoveryFile(Path file) {
    this.file = file;
  }

  /** A folder that cannot be written costs only the convenience. */
  public static DiscoveryFile light(Endpoint detector, String token) {
    return light(System.getenv(), detector, token);
  }

  static DiscoveryFile light(Map<String, String> environment, Endpoint detector, String token) {
    Path folder = folder(environment);
    ProcessHandle self = ProcessHandle.current();
    Path file = folder.resolve(self.pid() + "-" + detector.port() + ".json");
    JsonObject content =
        JsonObject.of(
            "format",
            FORMAT,
            "pid",
            self.pid(),
            "started",
            started(self),
            "url",
            Detector.localUrl(detector),
            "token",
            token);
    try {
      Files.createDirectories(folder);
      // Only its owner can read a temporary file, and the move leaves no half of one behind.
      Files.move(
          Files.writeString(Files.createTempFile(folder, "new", ".tmp"), content.encode()),
          file,
          StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      LOG.warn(
          "cannot write to {} ({}), so commands like 'levee blocks' will need --url and LEVEE_TOKEN",
          folder,
          Failure.reason(e));
    }
    return new DiscoveryFile(file);
  }

  /** The systems of this user that are running. The files of those that were killed are removed. */
  static List<Sighting> scan(Map<String, String> environment) {
    try (Stream<Path> files = Files.list(folder(environment))) {
      return files
          .filter(file -> file.toString().endsWith(".json"))
          .sorted()
          .map(DiscoveryFile::read)
          .flatMap(Optional::stream)
          .toList();
    } catch (IOException none) {
      return List.of();
    }
  }

  private static Optional<Sighting> read(Path file) {
    try {
      JsonObject content = new JsonObject(Files.readString(file));
      if (content.getInteger("format", 0) != FORMAT) {
        return Optional.empty();
      }
      // A process id is given out again, so the start time has to agree too, give or take the
      // drift in the system's idea of when it booted.
      if (ProcessHandle.of(content.getLong("pid"))
          .filter(process -> Math.abs(started(process) - content.getLong("started")) < 60)
          .isPresent()) {
        return Optional.of(new Sighting(content.getString("url"), content.getString("token")));
      }
      Files.deleteIfExists(file);
    } catch (IOException | RuntimeException unreadable) {
      LOG.debug("Skipped {}", file, unreadable);
    }
    return Optional.empty();
  }

  private static long started(ProcessHandle process) {
    return process.info().startInstant().map(Instant::getEpochSecond).orElse(0L);
  }

  private static Path folder(Map<String, String> environment) {
    String state = environment.getOrDefault("XDG_STATE_HOME", "");
    Path home = Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")));
    return (state.isEmpty() ? home.resolve(".local/state") : Path.of(state))
        .resolve("levee/running");
  }

  @Override
  public void close() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      LOG.debug("The next command will remove {}", file, e);
    }
  }
}
