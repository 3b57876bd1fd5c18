package dev.levee.detector.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.config.DetectorConfig;
import dev.levee.core.units.Units;
import dev.levee.runtime.Commands;
import dev.levee.runtime.Failure;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.time.InstantSource;
import java.util.Base64;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Makes one call, with the headers of the Standard Webhooks convention. It follows no redirect. */
final class WebhookClient {
  private static final long TIMEOUT_SECONDS = 10;
  private static final Pattern ENCODED_SECRET =
      Pattern.compile(
          "whsec_((?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?)");

  /**
   * @param status 0 if there was none
   */
  record Answer(int status, String words, long retryAfterMillis) {
    boolean accepted() {
      return status / 100 == 2;
    }

    /** Whether the same call may fare better later. */
    boolean passing() {
      return status == 0 || status == 408 || status == 429 || status >= 500;
    }
  }

  private final DetectorConfig.Webhook config;
  private final InstantSource clock;
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  WebhookClient(DetectorConfig.Webhook config, InstantSource clock) {
    this.config = config;
    this.clock = clock;
  }

  /** The rest of the URL may be a secret. */
  String host() {
    return config.url().getHost();
  }

  Answer post(WebhookMessage message) throws InterruptedException {
    // The deadline is on the whole exchange; the request's own timeout ends with the headers.
    var call = client.sendAsync(request(message), HttpResponse.BodyHandlers.discarding());
    try {
      HttpResponse<Void> response = call.get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
      long seconds =
          response
              .headers()
              .firstValue("Retry-After")
              .filter(text -> text.matches("[0-9]{1,6}"))
              .map(Long::parseLong)
              .orElse(0L);
      return new Answer(
          response.statusCode(), "it answered " + response.statusCode(), seconds * Units.SECOND);
    } catch (TimeoutException e) {
      return new Answer(0, "no answer within " + TIMEOUT_SECONDS + " s", 0);
    } catch (ExecutionException e) {
      return new Answer(
          0, e.getCause() instanceof ConnectException ? "cannot connect" : Failure.reason(e), 0);
    } finally {
      call.cancel(true);
    }
  }

  private HttpRequest request(WebhookMessage message) {
    String id = message.id().replaceAll("[^\\w-]", "_");
    long seconds = clock.instant().getEpochSecond();
    HttpRequest.Builder request =
        HttpRequest.newBuilder(config.url())
            .header("Content-Type", "application/cloudevents+json")
            .header("User-Agent", "levee/" + Commands.version())
            .header("webhook-id", id)
            .header("webhook-timestamp", Long.toString(seconds))
            .POST(HttpRequest.BodyPublishers.ofByteArray(message.body()));
    if (config.secret() != null) {
      request.header("webhook-signature", signature(config.secret(), id, seconds, message.body()));
    }
    String login = config.url().getUserInfo();
    if (login != null) {
      request.header(
          "Authorization", "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8)));
    }
    return request.build();
  }

  /** {@code v1,} and the HMAC-SHA256 of {@code id.seconds.body} in base 64. */
  static String signature(String secret, String id, long seconds, byte[] body) {
    Matcher encoded = ENCODED_SECRET.matcher(secret);
    byte[] key =
        encoded.matches() ? Base64.getDecoder().decode(encoded.group(1)) : secret.getBytes(UTF_8);
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key, "HmacSHA256"));
      mac.update((id + "." + seconds + ".").getBytes(UTF_8));
      return "v1," + Base64.getEncoder().encodeToString(mac.doFinal(body));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has HmacSHA256", e);
    }
  }
}
