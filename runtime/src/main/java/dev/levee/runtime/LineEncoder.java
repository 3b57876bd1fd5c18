package dev.levee.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.encoder.EncoderBase;
import dev.levee.core.config.LogConfig;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Writes each entry as exactly one line. Stack traces appear only at the debug level. */
final class LineEncoder extends EncoderBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final Pattern BARE = Pattern.compile("[\\w./:@+-]+");
  private static final int MAX_CHARS = 8000;

  private final LogConfig config;
  private final UnaryOperator<String> kafkaMask;

  LineEncoder(LogConfig config) {
    this(config, UnaryOperator.identity());
  }

  LineEncoder(LogConfig config, UnaryOperator<String> kafkaMask) {
    this.config = config;
    this.kafkaMask = kafkaMask;
  }

  @Override
  public byte[] encode(ILoggingEvent event) {
    String time = TIME.format(event.getInstant());
    String logger = event.getLoggerName().substring(event.getLoggerName().lastIndexOf('.') + 1);
    String message =
        cut(masked(event.getLoggerName(), String.valueOf(event.getFormattedMessage())));
    StringBuilder line = new StringBuilder();
    if (config.format() == LogConfig.Format.JSON) {
      line.append("{\"time\":\"")
          .append(time)
          .append("\",\"level\":\"")
          .append(event.getLevel().toString().toLowerCase(Locale.ROOT))
          .append("\",\"logger\":")
          .append(LogSanitizer.quoted(logger))
          .append(",\"message\":")
          .append(LogSanitizer.quoted(message));
      fields(event)
          .forEach(
              (name, value) ->
                  line.append(',')
                      .append(LogSanitizer.quoted(name))
                      .append(':')
                      .append(json(value)));
      line.append('}');
    } else {
      line.append(
          String.format(
              "%s %-5s %s: %s", time, event.getLevel(), logger, LogSanitizer.text(message)));
      fields(event)
          .forEach((name, value) -> line.append(' ').append(name).append('=').append(text(value)));
    }
    return line.append('\n').toString().getBytes(UTF_8);
  }

  private Map<String, Object> fields(ILoggingEvent event) {
    Map<String, Object> fields = new LinkedHashMap<>();
    if (event.getKeyValuePairs() != null) {
      event.getKeyValuePairs().stream()
          .filter(pair -> pair.value != null)
          .forEach(pair -> fields.put(pair.key, pair.value));
    }
    IThrowableProxy thrown = event.getThrowableProxy();
    if (thrown != null) {
      String error =
          config.level() == LogConfig.Level.DEBUG
              ? ThrowableProxyUtil.asString(thrown)
              : summary(thrown);
      fields.put("error", masked(event.getLoggerName() + " " + error, error));
    }
    return fields;
  }

  /** Masking every line would garble those in which a short password happens to be a word. */
  private String masked(String origin, String text) {
    return origin.contains(".kafka.") ? kafkaMask.apply(text) : text;
  }

  private static String summary(IThrowableProxy thrown) {
    String own =
        thrown.getClassName() + (thrown.getMessage() == null ? "" : ": " + thrown.getMessage());
    return thrown.getCause() == null ? own : own + "; caused by " + summary(thrown.getCause());
  }

  private static String json(Object value) {
    return value instanceof Long || value instanceof Integer || value instanceof Boolean
        ? value.toString()
        : LogSanitizer.quoted(cut(value.toString()));
  }

  private static String text(Object value) {
    String text = cut(value.toString());
    return BARE.matcher(text).matches() ? text : LogSanitizer.quoted(text);
  }

  private static String cut(String text) {
    return text.length() <= MAX_CHARS ? text : text.substring(0, MAX_CHARS) + "...";
  }

  @Override
  public byte[] headerBytes() {
    return new byte[0];
  }

  @Override
  public byte[] footerBytes() {
    return new byte[0];
  }
}
