package dev.levee.cli.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.KeyedHash;
import dev.levee.runtime.Failure;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Where {@code levee up} keeps its state. One process holds it at a time. */
final class DataFolder implements AutoCloseable {
  static final String CONFIG = "levee.yaml";

  static final String REDIS_PASSWORD = "redis-password";
  private static final String MARKER = "FORMAT";
  private static final String FORMAT = "levee-data 1";

  private final Path folder;
  private final FileChannel marker;

  private DataFolder(Path folder, FileChannel marker) {
    this.folder = folder;
    this.marker = marker;
  }

  /** Makes the folder if it is missing. One that holds other things is left alone. */
  static DataFolder open(Path folder) {
    try {
      if (Files.notExists(folder)) {
        Files.createDirectories(folder);
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
      } else if (!Files.isDirectory(folder)
          || (Files.notExists(folder.resolve(MARKER)) && !isEmpty(folder))) {
        throw Failure.usage(
            folder + " exists and is not a Levee data folder; give --data a new or empty folder");
      }
      FileChannel marker =
          FileChannel.open(
              folder.resolve(MARKER),
              StandardOpenOption.CREATE,
              StandardOpenOption.READ,
              StandardOpenOption.WRITE);
      try {
        claim(folder, marker);
      } catch (IOException | RuntimeException e) {
        marker.close();
        throw e;
      }
      return new DataFolder(folder, marker);
    } catch (IOException e) {
      throw unusable(folder, e);
    }
  }

  /** The API's token, made at the first start. */
  String token() {
    return secret("token", KeyedHash::randomSecret);
  }

  /** The embedded Redis's password, made at the first start. */
  String redisPassword() {
    String password = secret(REDIS_PASSWORD, KeyedHash::randomSecret);
    if (!password.matches("[\\w-]+")) {
      throw Failure.usage(
          folder.resolve(REDIS_PASSWORD)
              + " may hold only letters, digits, '-' and '_'; delete it to get a new password");
    }
    return password;
  }

  /**
   * A service's hash secret, which blocks on users need if Redis loses its files.
   *
   * @param first gives it when the folder has none yet
   */
  String hashSecret(String service, Supplier<String> first) {
    return secret("hash-secret." + service, first);
  }

  /** The default config, written at the first start and the user's to edit from then on. */
  Path config() {
    try {
      return fileOrNew(CONFIG, () -> LocalSystem.resource(DataFolder.class, "default.yaml"));
    } catch (IOException e) {
      throw unusable(folder, e);
    }
  }

  @Override
  public void close() throws IOException {
    marker.close();
  }

  private String secret(String name, Supplier<String> first) {
    try {
      return Files.readString(fileOrNew(name, () -> first.get() + "\n")).strip();
    } catch (IOException e) {
      throw unusable(folder, e);
    }
  }

  private Path fileOrNew(String name, Supplier<String> content) throws IOException {
    Path file = folder.resolve(name);
    if (Files.notExists(file) || Files.size(file) == 0) {
      String text = content.get();
      // Only its owner can read a temporary file, and the move leaves no half of one behind.
      Files.move(
          Files.writeString(Files.createTempFile(folder, name, ".new"), text),
          file,
          StandardCopyOption.ATOMIC_MOVE);
    }
    return file;
  }

  /** Reads through the locked channel, as closing any other on the file would drop the lock. */
  private static void claim(Path folder, FileChannel marker) throws IOException {
    if (marker.tryLock() == null) {
      throw Failure.of(
          folder
              + " is in use by another 'levee up'; stop that one, or give --data another folder");
    }
    ByteBuffer head = ByteBuffer.allocate(40);
    marker.read(head);
    String found = UTF_8.decode(head.flip()).toString().strip();
    if (found.isEmpty()) {
      marker.write(UTF_8.encode(FORMAT + "\n"), 0);
    } else if (!found.equals(FORMAT)) {
      throw Failure.of(
          folder
              + " is in the format '"
              + found
              + "', and this Levee reads '"
              + FORMAT
              + "'; use the Levee that wrote it, or give --data another folder");
    }
  }

  private static boolean isEmpty(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.allMatch(entry -> entry.endsWith("lost+found"));
    }
  }

  private static Failure unusable(Path folder, IOException cause) {
    return Failure.of(
        "cannot use " + folder + ": " + Failure.reason(cause) + "; give --data another folder",
        cause);
  }
}
