package dev.levee.embedded;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** Scratch folders for services whose state need not outlive them. */
public final class Folders {
  private Folders() {}

  /** A new folder that only this user can read. */
  public static Path temporary(String prefix) {
    try {
      return Files.createTempDirectory(prefix);
    } catch (IOException e) {
      throw new EmbeddedFailure(
          "cannot make a folder in "
              + System.getProperty("java.io.tmpdir")
              + "; free some space there, or set TMPDIR",
          e);
    }
  }

  /** Removes a folder and all in it, following no links. */
  public static void delete(Path folder) {
    if (Files.notExists(folder)) {
      return;
    }
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
