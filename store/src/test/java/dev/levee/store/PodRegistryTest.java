package dev.levee.store;

import static dev.levee.store.Pods.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Heartbeat;
import dev.levee.fixture.TestRedis;
import dev.levee.store.pod.HeartbeatRequest;
import dev.levee.store.pod.PodInfo;
import dev.levee.store.pod.PodRegistry;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PodRegistryTest {
  private static final PodInfo SIDECAR =
      new PodInfo("sidecar", "shop-1:8080", "0.1.0", "abc", 1200L);
  private static final PodInfo DETECTOR =
      new PodInfo("detector", "detector-1:9181", "0.1.0", "def", null);

  @RegisterExtension final Pods pods = new Pods();
  private final TestRedis redis = TestRedis.shared();

  @Test
  void aDetectorsRequestAndEntryEndWithIt() {
    PodRegistry sidecar = pods.open(redis).store.pods();
    SharedStore detector = pods.open(redis).store;

    await(detector.pods().checkIn(DETECTOR, HeartbeatRequest.SEND));
    assertThat(await(sidecar.checkIn(SIDECAR, HeartbeatRequest.NONE)).request())
        .isEqualTo(HeartbeatRequest.SEND);
    assertThat(await(sidecar.list()))
        .extracting(PodRegistry.Entry::pod)
        .containsExactly(DETECTOR, SIDECAR);

    await(detector.close());
    assertThat(await(sidecar.checkIn(SIDECAR, HeartbeatRequest.NONE)).request())
        .isEqualTo(HeartbeatRequest.NONE);
    assertThat(await(sidecar.list())).extracting(PodRegistry.Entry::pod).containsExactly(SIDECAR);
  }

  @Test
  void onlyTheNewestHeartbeatOfAListedProcessIsKept() {
    PodRegistry sidecar = pods.open(redis).store.pods();
    assertThat(await(sidecar.checkIn(SIDECAR, HeartbeatRequest.NONE)).echoedUptimeMillis())
        .isEqualTo(-1);

    await(sidecar.echo(new Heartbeat(pods.service, sidecar.id(), 0, 10_000)));
    await(sidecar.echo(new Heartbeat(pods.service, sidecar.id(), 0, 5000)));
    await(sidecar.echo(new Heartbeat(pods.service, "stranger", 0, 20_000)));

    assertThat(await(sidecar.checkIn(SIDECAR, HeartbeatRequest.NONE)).echoedUptimeMillis())
        .isEqualTo(10_000);
    assertThat(redis.call("HKEYS", key("pods:echoes"))).isEqualTo(List.of(sidecar.id()));
  }

  @Test
  void aKilledProcessIsListedAsSilentAndThenForgotten() {
    PodRegistry killed = pods.open(redis).store.pods();
    PodRegistry living = pods.open(redis).store.pods();
    await(killed.checkIn(DETECTOR, HeartbeatRequest.NONE));

    redis.call("ZINCRBY", key("pods:seen"), "-300000", killed.id());
    assertThat(await(living.list()).get(0).silentMillis()).isBetween(300_000L, 360_000L);

    redis.call("ZINCRBY", key("pods:seen"), "-301000", killed.id());
    await(living.checkIn(SIDECAR, HeartbeatRequest.NONE));
    assertThat(redis.call("HKEYS", key("pods"))).isEqualTo(List.of(living.id()));
  }

  private String key(String name) {
    return "levee:v1:{" + pods.service + "}:" + name;
  }
}
