package dev.levee.detector.summary;

import static dev.levee.core.event.Event.ChallengeStep.CHALLENGED;
import static dev.levee.core.event.Event.ChallengeStep.PASSED;
import static dev.levee.detector.summary.MergingQueue.MAX_PER_SECOND;
import static dev.levee.detector.summary.MergingQueue.MAX_WAITING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RefusalSummaryTest {
  private static final String CLIENT = "203.0.113.7";
  private static final Event.Detail REFUSAL = limit(Event.Cause.CLIENT);

  private long nowMillis = 1_800_000_000_000L;
  private final List<Event> sent = new ArrayList<>();
  private final RefusalSummary summary = new RefusalSummary(sent::add);

  @Test
  void recentRefusalsAndChallengesGoOnAtOnceAndNothingElseDoes() {
    List<Event> wanted =
        List.of(
            event(CLIENT, REFUSAL, 3),
            event(CLIENT, new Event.FilterMatched("php"), 1),
            event(CLIENT, new Event.Challenge(PASSED, "clouds", null), 1));
    wanted.forEach(this::add);
    add(event(CLIENT, limit(Event.Cause.SHADOW), 1));
    add(event(CLIENT, new Event.ResponseSeen(404), 1));
    summary.add(event(CLIENT, REFUSAL, 1), nowMillis + RefusalSummary.MEMORY.toMillis());

    assertThat(sent).isEqualTo(wanted);
    assertThat(summary.hasWaiting()).isFalse();
  }

  @Test
  void refusalsBeyondTheRateAreMergedWithinTheirMinuteAndKeepTheLatestDetails() {
    useUpTheRate();
    Event lastMinute = new Event(nowMillis - 1, request(CLIENT), REFUSAL, 4);
    Event latest = new Event(nowMillis + 5, request(CLIENT), new Event.FilterMatched("php"), 2);
    add(lastMinute);
    add(latest);
    add(event(CLIENT, REFUSAL, 7));
    summary.drain(nowMillis);
    assertThat(sent).isEmpty();

    nextSecond();

    assertThat(sent)
        .containsExactly(
            new Event(latest.timeMillis(), latest.request(), latest.detail(), 9), lastMinute);
    assertThat(summary.hasWaiting()).isFalse();
  }

  @Test
  void aFloodOfNewClientsIsCappedAndTheWorstOneGoesFirst() {
    useUpTheRate();
    add(event(CLIENT, REFUSAL, 20));
    for (int n = 0; n < 3 * MAX_WAITING; n++) {
      add(event(address(n), REFUSAL, 1));
    }

    nextSecond();
    assertThat(sent).hasSize(MAX_PER_SECOND);
    assertThat(sent.get(0).request().client()).isEqualTo(CLIENT);
    drainAll();
    assertThat(sent).hasSizeLessThanOrEqualTo(MAX_WAITING);
  }

  @Test
  void aFloodOfChallengesKeepsItsTotalAndHoldsUpNoPass() {
    int clients = 3 * MAX_WAITING;
    for (int n = 0; n < clients; n++) {
      add(event(address(n), new Event.Challenge(CHALLENGED, "clouds", null), 2));
    }
    Event pass = event(CLIENT, new Event.Challenge(PASSED, "clouds", null), 1);
    add(pass);
    assertThat(sent).contains(pass);

    drainAll();

    assertThat(sent).hasSizeLessThan(clients / 2);
    assertThat(sent.stream().mapToLong(Event::count).sum()).isEqualTo(2L * clients + 1);
  }

  @Test
  void aMergedCountStaysReadable() {
    useUpTheRate();
    add(event(CLIENT, REFUSAL, EventFormat.MAX_COUNT));
    add(event(CLIENT, REFUSAL, EventFormat.MAX_COUNT));
    nextSecond();

    assertThat(EventFormat.decode(EventFormat.encode(sent.get(0)))).isNotNull();
  }

  private void useUpTheRate() {
    for (int n = 0; n < MAX_PER_SECOND; n++) {
      add(event("192.0.2.1", REFUSAL, 1));
    }
    sent.clear();
  }

  private void nextSecond() {
    nowMillis += Units.SECOND;
    summary.drain(nowMillis);
  }

  private void drainAll() {
    while (summary.hasWaiting()) {
      nextSecond();
    }
  }

  private void add(Event event) {
    summary.add(event, nowMillis);
  }

  private Event event(String client, Event.Detail detail, long count) {
    return new Event(nowMillis, request(client), detail, count);
  }

  private static RequestSummary request(String client) {
    return new RequestSummary("shop", client, client, false, null, "GET", "/");
  }

  private static String address(int n) {
    return "198.18." + n / 256 + "." + n % 256;
  }

  private static Event.Detail limit(Event.Cause cause) {
    return new Event.LimitReached("all", RefusalCode.RATE_LIMIT_EXCEEDED, cause);
  }
}
