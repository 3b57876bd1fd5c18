package dev.levee.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A Redis process: {@code redis-server} or {@code valkey-server} from the PATH, else the bundled
 * one.
 */
public final class EmbeddedRedis implements AutoCloseable {
  private static final Duration START_TIME = Duration.ofSeconds(60);
  private static final Pattern READY =
      Pattern.compile("Ready to accept connections|Sentinel ID is");

  private final Path folder;
  private final int port;
  private final List<String> arguments;
  private final @Nullable Path installed;
  private @Nullable String password;
  private @Nullable ChildProcess process;
  private @Nullable RedisVersion version;

  EmbeddedRedis(Path folder, int port, List<String> arguments, @Nullable Path installed) {
    this.folder = folder.toAbsolutePath();
    this.port = port;
    this.arguments = List.copyOf(arguments);
    this.installed = installed;
  }

  /**
   * Returns once Redis accepts connections.
   *
   * @param folder for its log and data; nothing is saved unless the arguments ask for it
   * @param arguments added to its command line, where they override the defaults
   */
  public static EmbeddedRedis start(Path folder, int port, List<String> arguments) {
    return start(folder, port, arguments, null);
  }

  /**
   * The same, with a password that every client must give.
   *
   * @param password of URL-safe characters, or null for none
   */
  public static EmbeddedRedis start(
      Path folder, int port, List<String> arguments, @Nullable String password) {
    EmbeddedRedis redis =
        new EmbeddedRedis(
            folder, port, arguments, Programs.onPath("redis-server", "valkey-server").orElse(null));
    redis.password = password;
    redis.restart();
    return redis;
  }

  public int port() {
    return port;
  }

  /** Empty if the server did not announce one. */
  public synchronized Optional<RedisVersion> version() {
    return Optional.ofNullable(version);
  }

  /** Whether it is the Redis that Levee carries, and not one from the PATH. */
  public boolean bundled() {
    return installed == null;
  }

  /** Without the password. */
  public String url() {
    return "redis://" + Loopback.HOST + ":" + port;
  }

  /** Stops Redis if it is running, and starts it on the same port and folder. */
  public synchronized void restart() {
    close();
    Path log = folder.resolve("redis.log");
    try {
      Files.createDirectories(folder);
      Path file = writeConfig();
      Path program = installed != null ? installed : Programs.bundledRedis(folder);
      List<String> command = new ArrayList<>(List.of(program.toString(), file.toString()));
      command.addAll(List.of("--bind", Loopback.HOST, "--port", Integer.toString(port)));
      command.addAll(List.of("--dir", folder.toString(), "--save", ""));
      command.addAll(arguments);
      process = new ChildProcess(command, log);
      awaitReady(process, log);
    } catch (IOException e) {
      kill();
      throw new EmbeddedFailure("cannot start Redis in " + folder + ": " + e, e);
    }
  }

  /** Freezes the process. Its port still accepts connections, and never answers. */
  public synchronized void hang() {
    requireNonNull(process, "Redis is not running").signal("STOP");
  }

  public synchronized void resume() {
    requireNonNull(process, "Redis is not running").signal("CONT");
  }

  /** Ends the process as a crash would. */
  public synchronized void kill() {
    if (process != null) {
      process.kill();
      process = null;
    }
  }

  /** Lets Redis save and end. */
  @Override
  public synchronized void close() {
    if (process != null) {
      process.stop();
      process = null;
    }
  }

  /**
   * The password goes here, since every user can read a command line. Sentinel also needs a file.
   */
  private Path writeConfig() throws IOException {
    // Only its owner can read a temporary file.
    Path written = Files.createTempFile(folder, "redis", ".new");
    Files.writeString(written, password == null ? "" : "requirepass \"" + password + "\"\n");
    return Files.move(written, folder.resolve("redis.conf"), StandardCopyOption.ATOMIC_MOVE);
  }

  /** Goes by the log, since whatever answers on the port might be another program. */
  private void awaitReady(ChildProcess started, Path log) throws IOException {
    long deadlineNanos = System.nanoTime() + START_TIME.toNanos();
    while (true) {
      boolean alive = started.isAlive();
      String output = Files.readString(log, ISO_8859_1);
      if (alive && READY.matcher(output).find()) {
        version = RedisVersion.inLog(output).orElse(null);
        return;
      }
      if (!alive || System.nanoTime() - deadlineNanos > 0) {
        kill();
        List<String> lines = output.strip().lines().toList();
        String last =
            String.join(" / ", lines.subList(Math.max(0, lines.size() - 2), lines.size()));
        throw new EmbeddedFailure(
            "Redis did not start on port " + port + "; its last words: " + last);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
  }
}
