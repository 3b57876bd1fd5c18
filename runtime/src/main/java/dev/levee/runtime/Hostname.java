package dev.levee.runtime;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** This machine's name, which in Kubernetes is the pod's. */
public final class Hostname {
  private Hostname() {}

  /** Asks no name server, as Java's own way does: a slow one would hold up the start. */
  public static String get() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException notLinux) {
      return requireNonNullElse(System.getenv("HOSTNAME"), "localhost");
    }
  }
}
