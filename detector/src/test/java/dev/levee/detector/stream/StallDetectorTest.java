package dev.levee.detector.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.detector.stream.StallDetector.Offsets;
import java.util.Map;
import java.util.function.IntFunction;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class StallDetectorTest {
  private static final TopicPartition BUSY = new TopicPartition("events", 0);
  private static final TopicPartition WATCHED = new TopicPartition("events", 1);

  private final StallDetector stalls = new StallDetector(0);

  @Test
  void onePartitionThatFillsWithoutACommitIsAStall() {
    assertThat(firstStall(second -> new Offsets(7, 7 + second / 5))).isEqualTo(45);
  }

  @Test
  void soIsACommittedOffsetBeyondTheEndOfANewTopic() {
    assertThat(firstStall(second -> new Offsets(9000, second))).isEqualTo(33);
  }

  @Test
  void slowProgressIsNone() {
    assertThat(firstStall(second -> new Offsets(second / 25, second * 1000L))).isNegative();
  }

  @Test
  void aTransactionsMarkerAndThenABurstAfterALongSilenceAreNone() {
    assertThat(
            firstStall(
                second ->
                    second < 500
                        ? new Offsets(7, second == 0 ? 7 : 8)
                        : new Offsets(second == 500 ? 7 : 99, 99)))
        .isNegative();
  }

  @Test
  void aRebalanceMayLastAsLongAsCountsAreLoaded() {
    assertThat(stalls.whileNotRunning(0, 89_000)).isNull();
    assertThat(stalls.whileNotRunning(500, 170_000)).isNull();
    assertThat(stalls.whileNotRunning(500, 259_000)).isNull();
    assertThat(stalls.whileNotRunning(500, 260_000)).contains("90s");
  }

  /** The second at which a stall is reported within ten minutes, or -1. */
  private int firstStall(IntFunction<Offsets> watched) {
    for (int second = 0; second < 600; second++) {
      var held = Map.of(BUSY, new Offsets(second, second), WATCHED, watched.apply(second));
      if (stalls.whileRunning(held, second * 1000L) != null) {
        return second;
      }
    }
    return -1;
  }
}
