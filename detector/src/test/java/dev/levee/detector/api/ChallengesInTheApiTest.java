package dev.levee.detector.api;

import static dev.levee.core.event.Event.ChallengeStep.CHALLENGED;
import static dev.levee.core.event.Event.ChallengeStep.FAILED;
import static dev.levee.core.event.Event.ChallengeStep.PASSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.Reference;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import dev.levee.fixture.Wait;
import io.vertx.core.json.JsonObject;
import org.junit.jupiter.api.Test;

class ChallengesInTheApiTest {
  private static final String CLIENT = "203.0.113.7";

  @Test
  void aReferenceLeadsToTheBlockItsPassesAndLaterItsEnd() {
    try (Rig rig = new Rig("", "")) {
      Detector detector = rig.startReady();
      AttackRecord.Attack attack = rig.attack("203.0.113.0/24", true);
      Event.PassableBlock block = Event.PassableBlock.of(attack.decision());
      rig.publish(attack, rig.attack("user:AAAAaaaa00001111", true));
      rig.publish(
          rig.event(CLIENT, null, "/", new Event.Challenge(CHALLENGED, "hammering", block), 900),
          rig.event(CLIENT, null, "/", new Event.Challenge(PASSED, "hammering", block), 5),
          rig.event(CLIENT, null, "/", new Event.Challenge(FAILED, "hammering", block), 1),
          rig.event(CLIENT, null, "/", new Event.Challenge(CHALLENGED, "clouds", null), 2));
      String usage = "/usage?client=" + Reference.of(CLIENT);

      Wait.untilAsserted(
          () ->
              assertThat(Rig.call(detector, "GET", usage, "").encode())
                  .contains(
                      "Blocked with all of 203.0.113.0/24",
                      "900 challenged, 5 passed, 1 failed",
                      "the block is wrong",
                      "The latest was clouds"));
      assertThat(Rig.call(detector, "GET", "/status", "").getJsonObject("challenges").getMap())
          .isEqualTo(JsonObject.of("challenged", 902, "passed", 5, "failed", 1).getMap());
      assertThat(Rig.objects(Rig.call(detector, "GET", "/decisions", ""), "decisions"))
          .extracting(
              each ->
                  each.getString("target")
                      + " "
                      + each.getBoolean("passable")
                      + " "
                      + each.getBoolean("many_passed"))
          .containsExactlyInAnyOrder(
              "203.0.113.0/24 true true", "user:AAAAaaaa00001111 false null");
      assertThat(
              Rig.call(
                      detector, "GET", "/usage?client=" + Reference.of("user:AAAAaaaa00001111"), "")
                  .getBoolean("refused"))
          .isTrue();
      assertThat(
              Rig.send(detector, "GET", "/usage?client=" + Reference.of("user:unknown"), "")
                  .statusCode())
          .isEqualTo(404);

      Rig.call(detector, "DELETE", "/decisions?target=203.0.113.0/24", "");
      assertThat(Rig.call(detector, "GET", usage, "").encode())
          .contains("\"refused\":false", "Its last block, on 203.0.113.0/24 for hammering");
    }
  }
}
