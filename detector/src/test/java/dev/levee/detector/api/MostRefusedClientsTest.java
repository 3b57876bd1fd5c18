package dev.levee.detector.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import dev.levee.detector.summary.RefusalSummary;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class MostRefusedClientsTest {
  private long nowMillis = 1_800_000_000_000L;
  private final MostRefusedClients refusals =
      new MostRefusedClients(() -> Instant.ofEpochMilli(nowMillis));

  @Test
  void countsRealRefusalsForFifteenMinutes() {
    hear("203.0.113.1", Event.Cause.CLIENT, 5);
    hear("203.0.113.2", Event.Cause.SHADOW, 50);
    refusals.read(EventFormat.LIMIT_REACHED.getBytes(UTF_8));
    nowMillis += 10 * Units.MINUTE;
    hear("203.0.113.1", Event.Cause.TIGHTENING, 2);
    assertThat(refusals.most(10)).extracting(MostRefusedClients.Tally::count).containsExactly(7L);

    nowMillis += 5 * Units.MINUTE;
    assertThat(refusals.of("203.0.113.1")).map(MostRefusedClients.Tally::count).hasValue(2L);
  }

  @Test
  void aFloodOfNewClientsIsCappedAndLeavesTheWorstOne() {
    hear("203.0.113.1", Event.Cause.CLIENT, 20);
    for (int i = 0; i < 3 * MostRefusedClients.MAX_CLIENTS_A_MINUTE; i++) {
      hear("198.18." + i / 256 + "." + i % 256, Event.Cause.CLIENT, 1);
    }

    assertThat(refusals.most(Integer.MAX_VALUE))
        .hasSizeLessThanOrEqualTo(MostRefusedClients.MAX_CLIENTS_A_MINUTE)
        .first()
        .extracting(MostRefusedClients.Tally::count)
        .isEqualTo(20L);
  }

  @Test
  void unattributedChallengesCountInTheTotalsAndForNoClient() {
    RequestSummary request =
        new RequestSummary("shop", "203.0.113.1", "203.0.113.1", false, null, "GET", "/");
    Event.Challenge challenge =
        new Event.Challenge(Event.ChallengeStep.CHALLENGED, RefusalSummary.UNATTRIBUTED, null);
    refusals.read(EventFormat.encode(new Event(nowMillis, request, challenge, 900)));

    assertThat(refusals.challenges().lately().challenged()).isEqualTo(900);
    assertThat(refusals.challenges().ofClient("203.0.113.1")).isEmpty();
  }

  private void hear(String client, Event.Cause cause, long count) {
    RequestSummary request = new RequestSummary("shop", client, client, false, null, "GET", "/");
    refusals.read(
        EventFormat.encode(
            new Event(
                nowMillis,
                request,
                new Event.LimitReached("all", RefusalCode.RATE_LIMIT_EXCEEDED, cause),
                count)));
  }
}
