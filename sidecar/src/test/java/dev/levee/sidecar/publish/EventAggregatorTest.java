package dev.levee.sidecar.publish;

import static org.assertj.core.api.Assertions.assertThat;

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
  private final EventAggregator merger = new EventAggregator(100, out::add);

  static Event refusal(String client, String path) {
    return new Event(
        1_800_000_000_000L,
        new RequestSummary("shop", client, client, false, null, "GET", path),
        new Event.LimitReached("all", RefusalCode.RATE_LIMIT_EXCEEDED, Event.Cause.CLIENT),
        1);
  }

  @Test
  void theFirstGoesAtOnceAndRepeatsAsOneCountAFlush() {
    IntStream.range(0, 500).forEach(i -> merger.add(refusal("203.0.113.7", "/")));
    assertThat(out).extracting(Event::count).containsExactly(1L);
    merger.flush();
    IntStream.range(0, 20).forEach(i -> merger.add(refusal("203.0.113.7", "/")));
    merger.flush();
    assertThat(out).extracting(Event::count).containsExactly(1L, 499L, 20L);
  }

  @Test
  void afterAQuietSpellAKindIsNewAgain() {
    merger.add(refusal("203.0.113.7", "/"));
    merger.flush();
    merger.add(refusal("203.0.113.7", "/"));
    assertThat(out).hasSize(2);
  }

  @Test
  void aNewPathEachTimeIsNoFloodEither() {
    IntStream.range(0, 10_000).forEach(i -> merger.add(refusal("203.0.113.7", "/" + i)));
    merger.flush();
    assertThat(out).hasSize(EventAggregator.KINDS_PER_CLIENT + 2);
    assertThat(total()).isEqualTo(10_000);
  }

  @Test
  void noCountIsLostToRacesOrAFullTable() {
    IntStream.range(0, 100_000)
        .parallel()
        .forEach(
            i -> {
              merger.add(refusal("203.0.113." + i % 150, "/"));
              if (i % 5000 == 0) {
                merger.flush();
              }
            });
    merger.flush();
    assertThat(total()).isEqualTo(100_000);
  }

  private long total() {
    return out.stream().mapToLong(Event::count).sum();
  }
}
