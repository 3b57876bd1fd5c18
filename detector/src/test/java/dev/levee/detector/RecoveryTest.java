package dev.levee.detector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.SharedStore;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Redis and Kafka go away and come back under a running detector. */
class RecoveryTest {
  @Test
  void decisionsComeBackFromTheTopicAfterAWipeAndLiftedOnesDoNot() {
    try (TestRedis redis = TestRedis.start();
        Rig rig = new Rig(redis, TestKafka.shared().bootstrap(), "", "")) {
      TestKafka.shared().createTopic(rig.attacks, 1);
      AttackRecord.Attack lifted = rig.attack("203.0.113.2", true);
      rig.publish(rig.attack("203.0.113.1", true), lifted, rig.attack("203.0.113.3", false));
      Detector first = rig.start();
      Wait.untilAsserted(
          () ->
              assertThat(Rig.objects(Rig.call(first, "GET", "/decisions", ""), "decisions"))
                  .hasSize(2));
      Rig.call(first, "POST", "/decisions", "{\"target\": \"203.0.113.4\"}");
      Rig.call(first, "DELETE", "/decisions?target=203.0.113.2", "");

      redis.call("FLUSHALL");
      SharedStore pod = rig.pod();
      Wait.untilAsserted(
          Duration.ofSeconds(15),
          () ->
              assertThat(Rig.targets(pod)).containsExactlyInAnyOrder("203.0.113.1", "203.0.113.4"));
      assertThat(Rig.anonymous(first).metric("levee_enforcer_restores_total")).isEqualTo(1);

      // With no detector running, the topic is all that remembers.
      Wait.until(
          "all is recorded", () -> Rig.anonymous(first).metric("levee_manual_unrecorded") == 0);
      first.close();
      redis.call("FLUSHALL");
      SharedStore laterPod = rig.pod();
      rig.start();
      rig.publish(lifted, rig.attack("203.0.113.5", true));
      Wait.untilAsserted(
          () ->
              assertThat(Rig.targets(laterPod))
                  .containsExactlyInAnyOrder("203.0.113.1", "203.0.113.4", "203.0.113.5"));
    }
  }

  @Test
  void manualActionsWorkWithoutKafkaAndAreRecordedWhenItIsBack() {
    try (TestKafka kafka = TestKafka.start();
        Rig rig = new Rig(TestRedis.shared(), kafka.bootstrap(), "", "")) {
      kafka.createTopic(rig.attacks, 1);
      kafka.send(rig.attacks, "any", Rig.text(rig.attack("203.0.113.1", true)));
      Detector detector = rig.start();
      SharedStore pod = rig.pod();
      Wait.untilAsserted(() -> assertThat(Rig.targets(pod)).containsExactly("203.0.113.1"));
      kafka.stop();

      JsonObject made = Rig.call(detector, "POST", "/decisions", "{\"target\": \"203.0.113.2\"}");
      JsonObject lifted = Rig.call(detector, "DELETE", "/decisions?target=203.0.113.1", "");

      assertThat(List.of(made.getBoolean("recorded"), lifted.getBoolean("recorded")))
          .containsOnly(false);
      assertThat(Rig.targets(pod)).containsExactly("203.0.113.2");
      assertThat(Rig.anonymous(detector).metric("levee_manual_unrecorded")).isEqualTo(2);

      kafka.restart();
      Wait.untilAsserted(
          () ->
              assertThat(kafka.values(rig.attacks).stream().distinct())
                  .extracting(value -> new JsonObject(value).getString("type"))
                  .containsExactly(
                      AttackFormat.DETECTED, AttackFormat.MANUAL, AttackFormat.LIFTED));
      kafka.send(rig.attacks, "any", Rig.text(rig.attack("203.0.113.3", true)));
      Wait.untilAsserted(
          () ->
              assertThat(Rig.targets(pod)).containsExactlyInAnyOrder("203.0.113.2", "203.0.113.3"));
    }
  }
}
