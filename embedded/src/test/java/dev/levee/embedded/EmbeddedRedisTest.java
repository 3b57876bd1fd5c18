package dev.levee.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EmbeddedRedisTest {
  @TempDir Path folder;

  @Test
  void theBundledBinaryKeepsItsDataOverARestartInAFolderWithASpace() throws IOException {
    try (EmbeddedRedis redis =
        new EmbeddedRedis(
            folder.resolve("my data"), Loopback.freePort(), List.of("--appendonly", "yes"), null)) {
      redis.restart();
      assertThat(ask(redis.port(), "INCR n")).isEqualTo(":1");
      redis.restart();
      assertThat(ask(redis.port(), "INCR n")).isEqualTo(":2");
      assertThat(redis.version().orElseThrow().toString()).startsWith("Redis 6.2.");
    }
  }

  @Test
  void aPasswordIsRequiredAndOnlyItsOwnerCanReadIt() throws IOException {
    try (EmbeddedRedis redis =
        EmbeddedRedis.start(folder, Loopback.freePort(), List.of(), "s3-cret_")) {
      assertThat(ask(redis.port(), "FLUSHALL")).startsWith("-NOAUTH");
      assertThat(ask(redis.port(), "AUTH s3-cret_")).isEqualTo("+OK");
      assertThat(Files.getPosixFilePermissions(folder.resolve("redis.conf")))
          .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Redis version=6.2.6, Redis 6.2.20",
    "Redis version=6.2.20, none",
    "Redis version=7.0.15, Redis 7.2.11",
    "Redis version=7.2.10, Redis 7.2.11",
    "Redis version=7.4.5, Redis 7.4.6",
    "Redis version=8.0.4, none",
    "Redis version=8.4.0, none",
    "Valkey version=8.0.4, Valkey 8.0.6",
    "Valkey version=9.1.0, none"
  })
  void aVersionKnowsWhetherItPredatesTheLuaFix(String announced, String fix) {
    RedisVersion version = RedisVersion.inLog("1:C * " + announced + ", bits=64").orElseThrow();

    assertThat(version.missingLuaFix().map(String::valueOf).orElse("none")).isEqualTo(fix);
  }

  @Test
  void aPortInUseIsReported() {
    try (EmbeddedRedis first =
        EmbeddedRedis.start(folder.resolve("a"), Loopback.freePort(), List.of())) {
      assertThatThrownBy(() -> EmbeddedRedis.start(folder.resolve("b"), first.port(), List.of()))
          .isInstanceOf(EmbeddedFailure.class)
          .hasMessageContaining("did not start on port " + first.port());
    }
  }

  @Test
  void redisEndsWhenItsJvmIsKilled() throws Exception {
    int port = Loopback.freePort();
    Process owner =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Owner.class.getName(),
                folder.toString(),
                "" + port)
            .start();
    try {
      assertThat(owner.inputReader().readLine()).isEqualTo("started");
      assertThat(ask(port, "PING")).isEqualTo("+PONG");
    } finally {
      owner.destroyForcibly().waitFor();
    }
    for (int i = 0; i < 1500 && !Loopback.isFree(port); i++) {
      Thread.sleep(20);
    }
    assertThat(Loopback.isFree(port)).isTrue();
  }

  static final class Owner {
    public static void main(String[] args) throws InterruptedException {
      EmbeddedRedis.start(Path.of(args[0]), Integer.parseInt(args[1]), List.of());
      System.out.println("started");
      Thread.sleep(60_000);
    }
  }

  private static String ask(int port, String command) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.getOutputStream().write((command + "\r\n").getBytes(UTF_8));
      return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
    }
  }
}
