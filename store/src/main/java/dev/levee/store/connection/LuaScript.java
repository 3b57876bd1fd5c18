package dev.levee.store.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.vertx.core.buffer.Buffer;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Request;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Lua from the store's resources, and the digest that Redis knows it by. */
public record LuaScript(String source, String sha1) {

  /** Joins a clock (see {@code clock.lua}) and files into one script. */
  static LuaScript of(String clock, String... files) {
    String source = clock + Stream.of(files).map(LuaScript::text).collect(Collectors.joining());
    try {
      byte[] digest = MessageDigest.getInstance("SHA-1").digest(source.getBytes(UTF_8));
      return new LuaScript(source, HexFormat.of().formatHex(digest));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-1", e);
    }
  }

  static String text(String file) {
    try (InputStream in =
        requireNonNull(
            LuaScript.class.getResourceAsStream("/dev/levee/store/" + file + ".lua"), file)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The command that runs this script.
   *
   * @param arguments strings, numbers and buffers
   * @param whole whether to send the source, for a server that may not have it
   */
  public Request request(List<String> keys, List<?> arguments, boolean whole) {
    Request request =
        whole ? Request.cmd(Command.EVAL).arg(source) : Request.cmd(Command.EVALSHA).arg(sha1);
    request.arg(keys.size());
    for (String key : keys) {
      request.arg(key);
    }
    for (Object argument : arguments) {
      if (argument instanceof Buffer buffer) {
        request.arg(buffer);
      } else {
        request.arg(argument.toString());
      }
    }
    return request;
  }
}
