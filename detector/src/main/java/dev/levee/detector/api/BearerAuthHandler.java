package dev.levee.detector.api;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.ApiToken;
import dev.levee.runtime.ThrottledLog;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.SecurityPolicyHandler;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets in only calls that carry a token whose role allows them. A token is never taken from a
 * cookie or the URL, so another site cannot make a browser send it, and no access log holds it.
 */
final class BearerAuthHandler implements SecurityPolicyHandler {
  private static final Logger LOG = LoggerFactory.getLogger(BearerAuthHandler.class);
  private static final String SCHEME = "Bearer ";
  private static final String CALLER = "levee.caller";

  private final Supplier<List<ApiToken>> tokens;
  private final Counter refused;
  private final ThrottledLog log = new ThrottledLog(LOG, 1, Duration.ofMinutes(1));

  BearerAuthHandler(Supplier<List<ApiToken>> tokens, MeterRegistry registry) {
    this.tokens = tokens;
    refused =
        Counter.builder("levee.api.unauthorized")
            .description("Calls to the API without the right token")
            .register(registry);
  }

  /** The token of a call that was let in. */
  static ApiToken caller(RoutingContext context) {
    return requireNonNull(context.get(CALLER));
  }

  @Override
  public void handle(RoutingContext context) {
    List<ApiToken> accepted = tokens.get();
    if (accepted.isEmpty()) {
      throw new ApiException(
          403,
          "api_closed",
          "the API is closed, as the detector has no token; set detector.token or detector.tokens in its config");
    }
    String given = requireNonNullElse(context.request().getHeader("Authorization"), "");
    ApiToken caller =
        given.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
            ? find(given.substring(SCHEME.length()), accepted)
            : null;
    if (caller == null) {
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
    HttpMethod method = context.request().method();
    if (caller.role() != ApiToken.Role.OPERATOR
        && !method.equals(HttpMethod.GET)
        && !method.equals(HttpMethod.HEAD)) {
      throw new ApiException(
          403,
          "forbidden",
          "the token of '"
              + caller.name()
              + "' is a viewer's, which can change nothing; use an operator's token");
    }
    context.put(CALLER, caller);
    // Every body is JSON, also one that curl labels as a form.
    context.request().headers().remove("Content-Type");
    context.next();
  }

  /** Digests have one length, so the time taken tells nothing of the token's either. */
  private static @Nullable ApiToken find(String given, List<ApiToken> accepted) {
    byte[] digest = digest(given);
    // If LEVEE_TOKEN gives 'levee up' a named token as detector.token, the named one comes first.
    return accepted.stream()
        .filter(token -> MessageDigest.isEqual(digest, digest(token.token())))
        .findFirst()
        .orElse(null);
  }

  private static byte[] digest(String text) {
    return KeyedHash.sha256(text.strip().getBytes(UTF_8)).getBytes(US_ASCII);
  }
}
