package dev.levee.core.overload;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The clock stands still here, so the limit stays where it starts. */
class LoadShedderTest {
  private final List<String> heard = new ArrayList<>();
  private final LoadShedder shedder =
      new LoadShedder(new OverloadConfig(false, 200, 0, 2), new Random(1), priority -> {}, 0);
  private final List<Permit> inFlight =
      Stream.generate(() -> ask("early", Priority.NORMAL)).limit(shedder.limit()).toList();

  private Permit ask(String client, Priority priority) {
    Permit permit =
        new Permit(
            priority,
            client,
            1,
            new Permit.Listener() {
              @Override
              public void admitted() {
                heard.add(client);
              }

              @Override
              public void shed(long retryAfterMillis) {
                heard.add(client + " shed");
              }

              @Override
              public void evicted() {
                heard.add(client + " evicted");
              }
            });
    shedder.acquire(permit, 0);
    return permit;
  }

  @Test
  void admitsByPriorityAndThenClientsInTurn() {
    ask("low", Priority.LOW);
    Stream.of("a", "a", "a", "b", "c", "b").forEach(client -> ask(client, Priority.NORMAL));
    shedder.release(ask("gone", Priority.HIGH), false, 0);
    ask("high", Priority.HIGH);
    inFlight.forEach(permit -> shedder.release(permit, true, 0));
    assertThat(heard).containsExactly("high", "a", "b", "c", "a", "b", "a", "low");
  }

  @Test
  void anUploadCountsOnlyOnceItIsComplete() {
    ask("first", Priority.NORMAL);
    ask("second", Priority.NORMAL);
    shedder.suspend(inFlight.get(0), 0);
    assertThat(heard).containsExactly("first");

    shedder.resume(inFlight.get(0), 0);
    shedder.release(inFlight.get(1), true, 0);
    assertThat(heard).containsExactly("first");
    shedder.release(inFlight.get(0), true, 0);
    assertThat(heard).containsExactly("first", "second");
  }

  @Test
  void evictionSendsAwayOnlyThoseWhoWait() {
    ask("late", Priority.NORMAL);
    shedder.evict();
    assertThat(heard).containsExactly("late evicted");
    assertThat(shedder.fullness()).isOne();
  }

  @Test
  void aRouteIgnoresIdsAndTheQuery() {
    assertThat(Routes.of(null, "GET", "/users/17/orders?page=2"))
        .isEqualTo(Routes.of(null, "GET", "/users/4f2a/orders"))
        .isNotEqualTo(Routes.of(null, "GET", "/users/17/report"))
        .isNotEqualTo(Routes.of(null, "POST", "/users/17/orders"))
        .isNotEqualTo(Routes.of("slow", "GET", "/users/17/orders"));
  }
}
