package dev.levee.detector.api;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.KeyedHash;
import dev.levee.runtime.ThrottledLog;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.SecurityPolicyHandler;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets in only calls that carry the token. It is never taken from a cookie or the URL, so another
 * site cannot make a browser send it, and no access log holds it.
 */
final class BearerAuthHandler implements SecurityPolicyHandler {
  private static final Logger LOG = LoggerFactory.getLogger(BearerAuthHandler.class);
  private static final String SCHEME = "Bearer ";

  private final Supplier<@Nullable String> token;
  private final Counter refused;
  private final ThrottledLog log = new ThrottledLog(LOG, 1, Duration.ofMinutes(1));

  BearerAuthHandler(Supplier<@Nullable String> token, MeterRegistry registry) {
    this.token = token;
    refused =
        Counter.builder("levee.api.unauthorized")
            .description("Calls to the API without the right token")
            .register(registry);
  }

  @Override
  public void handle(RoutingContext context) {
    String expected = token.get();
    if (expected == null || expected.isBlank()) {
      throw new ApiException(
          403,
          "api_closed",
          "the API is closed, as the detector has no token; set detector.token in its config");
    }
    String given = requireNonNullElse(context.request().getHeader("Authorization"), "");
    if (!given.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        || !same(given.substring(SCHEME.length()), expected)) {
      refused.increment();
      log.warn(
          "refused a call to the API from {}: the token is missing or wrong",
          context.request().remoteAddress());
      context.response().putHeader("WWW-Authenticate", "Bearer realm=\"levee\"");
      throw new ApiException(
          401,
          "unauthorized",
          "the token is missing or wrong; send the detector's as 'Authorization: Bearer TOKEN'");
    }
    // Every body is JSON, also one that curl labels as a form.
    context.request().headers().remove("Content-Type");
    context.next();
  }

  /** Digests have one length, so the time taken tells nothing of the token's either. */
  private static boolean same(String given, String expected) {
    return MessageDigest.isEqual(digest(given), digest(expected));
  }

  private static byte[] digest(String text) {
    return KeyedHash.sha256(text.strip().getBytes(UTF_8)).getBytes(US_ASCII);
  }
}
