package dev.levee.sidecar.publish;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.levee.core.config.ConfigReader;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EventAggregatorTest {
  private final List<Event> out = Collections.synchronizedList(new ArrayList<>());
  private final EventAggregator aggregator = new EventAggregator(100, out::add);

  static Event refusal(String client, String path) {
    return new Event(
        1_800_000_000_000L,
        new RequestSummary("shop", client, client, false, null, "GET", path),
        new Event.LimitReached("all", RefusalCode.RATE_LIMIT_EXCEEDED, Event.Cause.CLIENT),
        1);
  }

  @Test
  void theFirstGoesAtOnceAndRepeatsAsOneCountAFlush() {
    IntStream.range(0, 500).forEach(i -> aggregator.add(refusal("203.0.113.7", "/")));
    assertThat(out).extracting(Event::count).containsExactly(1L);
    aggregator.flush();
    IntStream.range(0, 20).forEach(i -> aggregator.add(refusal("203.0.113.7", "/")));
    aggregator.flush();
    assertThat(out).extracting(Event::count).containsExactly(1L, 499L, 20L);
  }

  @Test
  void afterAQuietSpellAKindIsNewAgain() {
    aggregator.add(refusal("203.0.113.7", "/"));
    aggregator.flush();
    aggregator.add(refusal("203.0.113.7", "/"));
    assertThat(out).hasSize(2);
  }

  @Test
  void aNewPathEachTimeIsNoFloodEither() {
    IntStream.range(0, 10_000).forEach(i -> aggregator.add(refusal("203.0.113.7", "/" + i)));
    aggregator.flush();
    assertThat(out).hasSize(EventAggregator.KINDS_PER_CLIENT + 2);
    assertThat(total()).isEqualTo(10_000);
  }

  @Test
  void noCountIsLostToRacesOrAFullTable() {
    IntStream.range(0, 100_000)
        .parallel()
        .forEach(
            i -> {
              aggregator.add(refusal("203.0.113." + i % 150, "/"));
              if (i % 5000 == 0) {
                aggregator.flush();
              }
            });
    aggregator.flush();
    assertThat(total()).isEqualTo(100_000);
  }

  @Test
  void aFloodIsMergedHarderAndTheRefusalThatEarnsABlockIsNotLate() {
    EventAggregator flooded = new EventAggregator(10_000, out::add);
    flooded.follow(ConfigReader.parse("service: shop").detector().scenarios());
    int clients = 2 * EventAggregator.FLOOD_CLIENTS;
    int hammeringThreshold = 100;
    for (int refusal = 0; refusal < hammeringThreshold; refusal++) {
      IntStream.range(0, clients).forEach(client -> flooded.add(refusal("client" + client, "/")));
      flooded.flush();
    }
    assertThat(total()).isEqualTo((long) clients * hammeringThreshold);
    assertThat(out).hasSizeLessThan(clients * hammeringThreshold / 10);
  }

  @Test
  void aFloodsRepeatsWaitForABoundedTimeAndItsMissesNotAtAll() {
    EventAggregator flooded = new EventAggregator(10_000, out::add);
    int clients = 2 * EventAggregator.FLOOD_CLIENTS;
    Event miss = new Event(1, refusal("client0", "/").request(), new Event.ResponseSeen(404), 1);
    for (int twice = 0; twice < 2; twice++) {
      IntStream.range(0, clients).forEach(client -> flooded.add(refusal("client" + client, "/")));
      flooded.add(miss);
    }
    flooded.flush();
    assertThat(out.subList(clients + 1, out.size()))
        .as("the repeated miss, and the refusal that waited for the same client")
        .extracting(event -> event.request().client(), Event::count)
        .containsExactly(tuple("client0", 1L), tuple("client0", 1L));
    IntStream.range(1, EventAggregator.FLUSHES_HELD_IN_FLOOD).forEach(i -> flooded.flush());
    assertThat(total()).isEqualTo(2L * clients + 2);

    flooded.add(refusal("client1", "/"));
    flooded.flushAll();
    assertThat(total()).isEqualTo(2L * clients + 3);
  }

  private long total() {
    return out.stream().mapToLong(Event::count).sum();
  }
}
