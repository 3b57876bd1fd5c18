package dev.levee.runtime;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import dev.levee.core.config.LogConfig;
import java.util.List;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The process's log, on standard error. It is set up in code, as XML would slow the start. */
public final class Logs {
  private static final int QUEUED_LINES = 1024;

  private static volatile UnaryOperator<String> kafkaMask = UnaryOperator.identity();

  private Logs() {}

  /** May be called again to change the level or the format. */
  public static synchronized void configure(LogConfig config) {
    LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    context.reset();
    discarded();

    ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
    console.setContext(context);
    console.setTarget("System.err");
    console.setEncoder(new LineEncoder(config, text -> kafkaMask.apply(text)));
    console.start();

    // A log collector that stops reading costs lines, and never stalls an event loop.
    AsyncAppender queue = new AsyncAppender();
    queue.setContext(context);
    queue.setQueueSize(QUEUED_LINES);
    queue.setNeverBlock(true);
    queue.addAppender(console);
    queue.start();

    Level level = Level.toLevel(config.level().name());
    var root = context.getLogger(Logger.ROOT_LOGGER_NAME);
    root.addAppender(queue);
    root.setLevel(level == Level.ERROR ? Level.ERROR : Level.WARN);
    context.getLogger("dev.levee").setLevel(level);
    // While a server is unreachable its clients complain many times a second; Levee says it once.
    for (String client :
        List.of(
            "kafka",
            "org.apache.kafka",
            "io.vertx.kafka",
            "state.change.logger",
            "io.vertx.redis")) {
      context.getLogger(client).setLevel(level == Level.DEBUG ? Level.WARN : Level.OFF);
    }
  }

  /** A logger that takes lines as any other does, and writes them nowhere. */
  public static Logger discarded() {
    var logger = ((LoggerContext) LoggerFactory.getILoggerFactory()).getLogger("dev.levee.nowhere");
    logger.setAdditive(false);
    return logger;
  }

  /** From now on, what the Kafka libraries log, or threw, goes through this mask. */
  public static void maskKafkaLines(UnaryOperator<String> mask) {
    kafkaMask = mask;
  }

  /** Writes the lines that are queued, and ends the log. */
  static synchronized void flush() {
    ((LoggerContext) LoggerFactory.getILoggerFactory()).stop();
  }
}
