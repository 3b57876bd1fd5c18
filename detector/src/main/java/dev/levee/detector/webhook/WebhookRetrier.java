package dev.levee.detector.webhook;

import dev.levee.core.units.Units;
import dev.levee.runtime.Outage;
import dev.levee.runtime.ThrottledLog;
import java.time.Duration;
import java.time.InstantSource;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides what becomes of a record after each attempt: done, tried again later, or given up. */
final class WebhookRetrier {
  private static final Logger LOG = LoggerFactory.getLogger(WebhookRetrier.class);
  static final int MAX_ATTEMPTS = 10;
  static final long MAX_AGE_MILLIS = Units.HOUR;
  private static final long MAX_WAIT_MILLIS = Units.MINUTE;

  /** A record that has failed so many times, and when to try it next. */
  record Retry(String id, int attempts, long dueMillis) {}

  private final WebhookClient client;
  private final Consumer<Webhook.Outcome> count;
  private final InstantSource clock;
  private final Outage outage;
  private final ThrottledLog drops = new ThrottledLog(LOG, 5, Duration.ofMinutes(1));

  WebhookRetrier(WebhookClient client, Consumer<Webhook.Outcome> count, InstantSource clock) {
    this.client = client;
    this.count = count;
    this.clock = clock;
    outage =
        new Outage(
            LOG,
            "The webhook at " + client.host(),
            "each record is tried " + MAX_ATTEMPTS + " times");
  }

  /** Gives null when it is done with the record, one way or the other. */
  @Nullable Retry attempt(WebhookMessage message, @Nullable Retry earlier)
      throws InterruptedException {
    if (clock.millis() - message.timeMillis() > MAX_AGE_MILLIS) {
      return drop(message, "it is more than an hour old");
    }
    WebhookClient.Answer answer = client.post(message);
    if (answer.accepted()) {
      outage.end();
      count.accept(Webhook.Outcome.DELIVERED);
      return null;
    }
    int attempts =
        earlier != null && earlier.id().equals(message.id()) ? earlier.attempts() + 1 : 1;
    if (!answer.passing() || attempts >= MAX_ATTEMPTS) {
      return drop(message, answer.words());
    }
    outage.begin(answer.words());
    count.accept(Webhook.Outcome.RETRIED);
    long waitMillis = Math.max(Units.SECOND << (attempts - 1), answer.retryAfterMillis());
    return new Retry(
        message.id(), attempts, clock.millis() + Math.min(waitMillis, MAX_WAIT_MILLIS));
  }

  private @Nullable Retry drop(WebhookMessage message, String why) {
    count.accept(Webhook.Outcome.DROPPED);
    drops.warn("the webhook at {} did not get the record {}: {}", client.host(), message.id(), why);
    return null;
  }
}
