package dev.levee.embedded;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds executables. */
public final class Programs {
  private Programs() {}

  /** The first of these programs that is on the PATH. */
  public static Optional<Path> onPath(String... names) {
    String[] folders = requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator, -1);
    return Stream.of(names)
        .flatMap(
            name ->
                Stream.of(folders)
                    .filter(folder -> !folder.isEmpty())
                    .map(folder -> Path.of(folder, name)))
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .map(Path::toAbsolutePath)
        .findFirst();
  }

  /** Unpacks the Redis 6.2 that the embedded-redis jar carries for this platform. */
  static Path bundledRedis(Path folder) throws IOException {
    String platform = System.getProperty("os.name") + " " + System.getProperty("os.arch");
    String build =
        switch (platform) {
          case "Linux amd64" -> "6.2.6-v5-linux-amd64";
          case "Linux aarch64" -> "6.2.7-linux-arm64";
          case "Mac OS X x86_64" -> "6.2.6-v5-darwin-amd64";
          case "Mac OS X aarch64" -> "6.2.6-v5-darwin-arm64";
          default -> "none";
        };
    try (InputStream binary = Programs.class.getResourceAsStream("/redis-server-" + build)) {
      if (binary == null) {
        throw new EmbeddedFailure(
            "no Redis is bundled for "
                + platform
                + "; put redis-server or valkey-server on the PATH");
      }
      Path file = folder.resolve("redis-server");
      Files.copy(binary, file, StandardCopyOption.REPLACE_EXISTING);
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
      return file;
    }
  }
}
