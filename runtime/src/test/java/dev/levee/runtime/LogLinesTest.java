package dev.levee.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.levee.core.config.LogConfig;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LogLinesTest {
  private static final String HOSTILE =
      "a\"\\\r\n2026 ERROR forged \u001b[2J\u009b\u2028" + (char) 0x202e + "é";

  private final ListAppender<ILoggingEvent> entries = new ListAppender<>();
  private final ch.qos.logback.classic.Logger log = new LoggerContext().getLogger("dev.levee.Part");
  private long nowMillis = 1_000_000;

  @BeforeEach
  void attach() {
    entries.start();
    log.addAppender(entries);
  }

  @Test
  void clientTextStaysOnOnePrintableLine() {
    log.atInfo()
        .addKeyValue("path", HOSTILE)
        .addKeyValue("tier", "login")
        .log("refused {}", HOSTILE);
    assertThat(line(LogConfig.Format.TEXT))
        .matches("[ -~é]+\n")
        .contains("INFO  Part: refused a", " path=\"a\\\"", " tier=login");
  }

  @Test
  void jsonGivesClientTextBackUnchanged() {
    log.atWarn().addKeyValue("path", HOSTILE).addKeyValue("status", 429).log("refused {}", HOSTILE);
    String line = line(LogConfig.Format.JSON);
    assertThat(line).matches("[ -~é]+\n");
    assertThat(new JsonObject(line).getMap())
        .containsEntry("level", "warn")
        .containsEntry("message", "refused " + HOSTILE)
        .containsEntry("path", HOSTILE)
        .containsEntry("status", 429);
  }

  @Test
  void theRedisClientSpeaksOnlyWhenDebugging() {
    var client = LoggerFactory.getLogger("io.vertx.redis.client.impl.RedisConnectionManager");
    Logs.configure(new LogConfig(LogConfig.Level.DEBUG, LogConfig.Format.TEXT));
    assertThat(client.isErrorEnabled()).isTrue();
    Logs.configure(new LogConfig(LogConfig.Level.INFO, LogConfig.Format.TEXT));
    assertThat(client.isErrorEnabled()).isFalse();
  }

  @Test
  void anExceptionIsItsCausesWithoutAStackTrace() {
    log.error("failed", new IllegalStateException("outer", new IOException("inner")));
    assertThat(line(LogConfig.Format.TEXT))
        .contains("outer; caused by java.io.IOException: inner")
        .doesNotContain("LogLinesTest");
  }

  @Test
  void aFloodIsCutOffAndThenCounted() {
    ThrottledLog throttled =
        new ThrottledLog(log, 3, Duration.ofSeconds(1), () -> Instant.ofEpochMilli(nowMillis));
    IntStream.range(0, 1000).forEach(i -> throttled.warn("refusal {}", i));
    assertThat(entries.list).hasSize(3);
    nowMillis += 1000;
    throttled.warn("later");
    assertThat(line(LogConfig.Format.TEXT)).endsWith("later suppressed=997\n");
  }

  @Test
  void aClockSetBackDoesNotMuteTheLog() {
    ThrottledLog throttled =
        new ThrottledLog(log, 1, Duration.ofSeconds(1), () -> Instant.ofEpochMilli(nowMillis));
    throttled.warn("before");
    nowMillis -= 60_000;
    throttled.warn("after");
    assertThat(entries.list).hasSize(2);
  }

  private String line(LogConfig.Format format) {
    return new String(
        new LineEncoder(new LogConfig(LogConfig.Level.INFO, format))
            .encode(entries.list.get(entries.list.size() - 1)),
        UTF_8);
  }
}
