package dev.levee.detector.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.DetectorConfig;
import dev.levee.fixture.Ports;
import java.net.URI;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class WebhookRetrierTest {
  private long nowMillis = 1_800_000_000_000L;
  private final InstantSource clock = () -> Instant.ofEpochMilli(nowMillis);
  private final WebhookMessage parcel = new WebhookMessage("one", nowMillis, "{}".getBytes(UTF_8));
  private final List<Webhook.Outcome> outcomes = new ArrayList<>();

  @Test
  void signsTheReferenceExampleOfStandardWebhooks() {
    assertThat(
            WebhookClient.signature(
                "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw",
                "msg_p5jXN8AQM9LWM0D4loKWxJek",
                1614265330,
                "{\"test\": 2432232314}".getBytes(UTF_8)))
        .isEqualTo("v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
  }

  @Test
  void waitsLongerEachTimeAndGivesUpAfterTenAttempts() throws InterruptedException {
    WebhookRetrier retrier = courier("http://127.0.0.1:" + Ports.free());
    List<Long> waits = new ArrayList<>();

    for (WebhookRetrier.Retry retry = retrier.attempt(parcel, null);
        retry != null;
        retry = retrier.attempt(parcel, retry)) {
      waits.add((retry.dueMillis() - nowMillis) / 1000);
      nowMillis = retry.dueMillis();
    }

    assertThat(waits).containsExactly(1L, 2L, 4L, 8L, 16L, 32L, 60L, 60L, 60L);
    assertThat(outcomes).hasSize(10).endsWith(Webhook.Outcome.DROPPED);
  }

  @Test
  void heedsRetryAfterAndNeitherRepeatsARefusalNorFollowsARedirect() throws Exception {
    try (Receiver receiver = new Receiver()) {
      receiver.statuses.addAll(List.of(429, 400, 307));
      WebhookRetrier retrier = courier(receiver.url());

      assertThat(retrier.attempt(parcel, null).dueMillis()).isEqualTo(nowMillis + 30_000);
      assertThat(retrier.attempt(parcel, null)).isNull();
      assertThat(retrier.attempt(parcel, null)).isNull();
      nowMillis += WebhookRetrier.MAX_AGE_MILLIS + 1;
      assertThat(retrier.attempt(parcel, null)).isNull();

      assertThat(receiver.posts)
          .hasSize(3)
          .noneMatch(post -> post.headers().containsKey("webhook-signature"));
      assertThat(outcomes).filteredOn(Webhook.Outcome.DROPPED::equals).hasSize(3);
    }
  }

  private WebhookRetrier courier(String url) {
    return new WebhookRetrier(
        new WebhookClient(new DetectorConfig.Webhook(URI.create(url), null, Set.of()), clock),
        outcomes::add,
        clock);
  }
}
