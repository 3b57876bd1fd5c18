package dev.levee.detector.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class MostRefusedClientsTest {
  private long nowMillis = 1_800_000_000_000L;
  private final MostRefusedClients refusals =
      new MostRefusedClients("shop", () -> Instant.ofEpochMilli(nowMillis));

  @Test
  void countsRealRefusalsOfThisServiceForFifteenMinutes() {
    hear("shop", "203.0.113.1", Event.Cause.CLIENT, 5);
    hear("shop", "203.0.113.2", Event.Cause.SHADOW, 50);
    hear("other", "203.0.113.3", Event.Cause.CLIENT, 50);
    refusals.read(EventFormat.LIMIT_REACHED.getBytes(UTF_8));
    nowMillis += 10 * Units.MINUTE;
    hear("shop", "203.0.113.1", Event.Cause.TIGHTENING, 2);
    assertThat(refusals.most(10)).extracting(MostRefusedClients.Tally::count).containsExactly(7L);

    nowMillis += 5 * Units.MINUTE;
    assertThat(refusals.of("203.0.113.1")).map(MostRefusedClients.Tally::count).hasValue(2L);
  }

  @Test
  void aFloodOfNewClientsIsCappedAndLeavesTheWorstOne() {
    hear("shop", "203.0.113.1", Event.Cause.CLIENT, 20);
    for (int i = 0; i < 3 * MostRefusedClients.MAX_CLIENTS_A_MINUTE; i++) {
      hear("shop", "198.18." + i / 256 + "." + i % 256, Event.Cause.CLIENT, 1);
    }

    assertThat(refusals.most(Integer.MAX_VALUE))
        .hasSizeLessThanOrEqualTo(MostRefusedClients.MAX_CLIENTS_A_MINUTE)
        .first()
        .extracting(MostRefusedClients.Tally::count)
        .isEqualTo(20L);
  }

  private void hear(String service, String client, Event.Cause cause, long count) {
    RequestSummary request = new RequestSummary(service, client, client, false, null, "GET", "/");
    refusals.read(
        EventFormat.encode(
            new Event(
                nowMillis,
                request,
                new Event.LimitReached("all", RefusalCode.RATE_LIMIT_EXCEEDED, cause),
                count)));
  }
}
