package dev.levee.embedded;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process that cannot outlive this JVM, however the JVM ends. */
final class ChildProcess {
  // A shutdown hook does not run after SIGKILL or a crash, but the kernel always closes our pipes.
  private static final String WATCHDOG =
      "trap '' INT TERM HUP; read -r _; kill -TERM $1; kill -CONT $1";
  private static final int GRACE_SECONDS = 10;

  private final Process process;
  private final Process watchdog;

  ChildProcess(List<String> command, Path log) throws IOException {
    process =
        new ProcessBuilder(detached(command))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      watchdog =
          new ProcessBuilder(detached(List.of("sh", "-c", WATCHDOG, "levee-watchdog", pid())))
              .start();
    } catch (IOException e) {
      process.destroyForcibly();
      throw e;
    }
    // Once the process is gone, its number may be given to another.
    var unused = process.onExit().thenRun(watchdog::destroyForcibly);
  }

  /** Ctrl-C goes to the terminal's whole process group, but Redis has to be the last to stop. */
  private static List<String> detached(List<String> command) {
    return Stream.concat(Programs.onPath("setsid").map(Path::toString).stream(), command.stream())
        .toList();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void signal(String name) {
    try {
      new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid()).start().onExit().join();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Asks the process to end, and kills it if it does not. */
  void stop() {
    if (process.isAlive()) {
      signal("CONT");
      process.destroy();
      process.onExit().completeOnTimeout(process, GRACE_SECONDS, TimeUnit.SECONDS).join();
    }
    kill();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
    watchdog.destroyForcibly().onExit().join();
  }

  private String pid() {
    return Long.toString(process.pid());
  }
}
