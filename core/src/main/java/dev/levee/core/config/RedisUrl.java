package dev.levee.core.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.config.RedisConfig.Login;
import dev.levee.core.net.Endpoint;
import java.net.URLDecoder;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * {@code redis[s]://[[user]:password@]host[:port][/database]}, or a bare host and port. {@code URI}
 * would refuse the passwords and host names that people have, and quote them when it does.
 */
record RedisUrl(Endpoint endpoint, Login login, int database, boolean tls) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:(?<scheme>[a-zA-Z+-]{1,20})://)?(?:(?<login>.*)@)?(?<host>[\\w.-]+|\\[[\\w:.%]+])"
              + "(?::(?<port>[0-9]{1,5}))?(?:/(?<database>[0-9]{1,4})?)?");

  /** No message repeats the text, which may hold a password. */
  static RedisUrl parse(String text, int defaultPort) {
    Matcher url = FORM.matcher(text.strip());
    if (!url.matches()) {
      throw new IllegalArgumentException(
          "this is not a Redis address; write it like redis://redis:6379 or"
              + " rediss://user:password@host:6380/0");
    }
    String scheme =
        Objects.requireNonNullElse(url.group("scheme"), "redis").toLowerCase(Locale.ROOT);
    if (!scheme.matches("(redis|valkey)s?")) {
      throw new IllegalArgumentException(
          "'" + scheme + "://' is not a Redis address; write redis://, or rediss:// for TLS");
    }
    int port = url.group("port") == null ? defaultPort : Integer.parseInt(url.group("port"));
    if (port < 1 || port > 65535) {
      throw new IllegalArgumentException("the port is out of range; give one from 1 to 65535");
    }
    return new RedisUrl(
        new Endpoint(url.group("host").replace("[", "").replace("]", ""), port),
        url.group("login") == null ? Login.NONE : login(url.group("login")),
        url.group("database") == null ? 0 : Integer.parseInt(url.group("database")),
        scheme.equals("rediss") || scheme.equals("valkeys"));
  }

  /** With no colon the text is a password, as {@code redis-cli} reads it. */
  private static Login login(String text) {
    int colon = text.indexOf(':');
    String password = decoded(text.substring(colon + 1));
    return new Login(
        colon > 0 ? decoded(text.substring(0, colon)) : null, password.isEmpty() ? null : password);
  }

  private static String decoded(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }
}
