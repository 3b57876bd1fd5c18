package dev.levee.sidecar.heartbeat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.LogCapture;
import dev.levee.store.pod.HeartbeatRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.Test;

class HeartbeatMonitorTest {
  private static final long PARTITIONS = 6;

  private record Sent(long uptimeMillis, long partition) {}

  private final List<Sent> sent = new ArrayList<>();
  private final HeartbeatMonitor monitor =
      new HeartbeatMonitor((uptime, turn) -> sent.add(new Sent(uptime, turn % PARTITIONS)), 0);
  private long nowMillis;

  @Test
  void heartbeatsVisitEveryPartitionAndStayYoung() {
    run(60, HeartbeatRequest.SEND, partition -> true);

    assertThat(sent)
        .extracting(Sent::partition)
        .containsExactly(0L, 1L, 2L, 3L, 4L, 5L, 0L, 1L, 2L, 3L, 4L, 5L);
    assertThat(monitor.ageMillis(nowMillis)).isEqualTo(4000);
  }

  @Test
  void oneStuckPartitionMakesTheAgeGrowAndIsLoggedOnce() {
    try (LogCapture log = new LogCapture()) {
      run(120, HeartbeatRequest.SEND, partition -> partition != 2);
      assertThat(monitor.ageMillis(nowMillis)).isEqualTo(114_000);
      assertThat(log.containing("the detector does not return them")).hasSize(1);

      run(10, HeartbeatRequest.SEND, partition -> true);
      assertThat(monitor.ageMillis(nowMillis)).isEqualTo(4000);
      assertThat(log.containing("come back again")).hasSize(1);
    }
  }

  @Test
  void aLateHeartbeatDoesNotSpeakForTheNextPartition() {
    run(10, HeartbeatRequest.SEND, partition -> false);
    monitor.returned(sent.get(0).uptimeMillis);
    run(5, HeartbeatRequest.SEND, partition -> false);
    monitor.returned(sent.get(1).uptimeMillis);
    run(5, HeartbeatRequest.SEND, partition -> false);

    assertThat(sent).extracting(Sent::partition).containsExactly(0L, 0L, 1L, 1L);
  }

  @Test
  void noneIsSentUnaskedAndOnlyAPauseExcusesThat() {
    try (LogCapture log = new LogCapture()) {
      run(40, HeartbeatRequest.NONE, partition -> true);
      monitor.returned(nowMillis);
      assertThat(monitor.ageMillis(nowMillis)).isEqualTo(40_000);
      assertThat(log.containing("no detector asks for them")).hasSize(1);
    }
    run(40, HeartbeatRequest.PAUSE, partition -> true);

    assertThat(monitor.ageMillis(nowMillis)).isZero();
    assertThat(sent).isEmpty();
  }

  private void run(int seconds, HeartbeatRequest request, LongPredicate works) {
    for (int second = 0; second < seconds; second++) {
      nowMillis += 1000;
      monitor.requested(request, nowMillis);
      if (!sent.isEmpty() && works.test(sent.get(sent.size() - 1).partition)) {
        monitor.returned(sent.get(sent.size() - 1).uptimeMillis);
      }
      monitor.review(nowMillis, null);
    }
  }
}
