package dev.levee.detector.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.units.Units;
import dev.levee.detector.Rig;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.SharedStore;
import io.vertx.core.json.JsonObject;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Search, paging and the bulk lift. */
class DecisionListTest {
  private final Rig rig = new Rig(TestRedis.shared(), "", "", "");
  private final Contract api = new Contract(rig.start());
  private final SharedStore pod = rig.pod();
  private final long startMillis = System.currentTimeMillis() - Units.MINUTE;
  private int made;

  @AfterEach
  void stop() {
    rig.close();
  }

  @Test
  void searchesByRangeAndByWordAndPagesWithoutShifting() {
    block("203.0.113.7", "hammering", "100 refusals (/Search)");
    block("203.0.113.70", "scanning", "10 missing paths (/hammering)");
    block("203.0.0.0/16", "scanning", "");
    block("2001:db8:0:1::/64", "hammering", "");
    awaitTotal(4);
    String asOf = Instant.ofEpochMilli(startMillis + made).toString();

    assertThat(targets("search=203.0.113.7")).containsExactly("203.0.0.0/16", "203.0.113.7");
    assertThat(targets("search=203.0.113.64/26")).containsExactly("203.0.0.0/16", "203.0.113.70");
    assertThat(targets("search=2001:db8:0:1::5")).containsExactly("2001:db8:0:1::/64");
    assertThat(targets("search=113.+sEARCH")).containsExactly("203.0.113.7");
    assertThat(targets("search=hammering")).hasSize(3);
    assertThat(targets("search=scenario:hammering"))
        .containsExactly("2001:db8:0:1::/64", "203.0.113.7");
    assertThat(targets("search=country:SE")).isEmpty();

    String by =
        api.call(201, "POST", "/decisions", "{'target': '192.0.2.1'}")
            .getJsonObject("decision")
            .getString("by");
    assertThat(targets("search=by:" + by)).containsExactly("192.0.2.1");
    assertThat(targets("offset=2&limit=2&as_of=" + asOf))
        .containsExactly("203.0.113.70", "203.0.113.7");
    assertThat(targets("offset=5")).isEmpty();
    assertThat(api.call(400, "GET", "/decisions?as_of=noon", "").getString("detail"))
        .contains("'noon' is not a time");
  }

  @Test
  void aBulkLiftEndsWhatMatchesAndNothingElse() {
    for (int i = 0; i < DecisionListRoutes.MAX_LIFTS + 3; i++) {
      block("198.18." + i / 256 + "." + i % 256, "hammering", "");
    }
    String asOf = Instant.ofEpochMilli(startMillis + made).toString();
    block("198.18.0.0", Decision.MANUAL, "also blocked by an operator");
    block("192.0.2.1", "hammering", "made after the operator looked");
    awaitTotal(made);
    for (String body : List.of("{}", "{'search': ' '}", "{'as_of': '" + asOf + "'}")) {
      assertThat(api.call(400, "POST", "/decisions/lift", body).getString("detail"))
          .contains("set all to true");
    }

    String body = "{'scenario': 'hammering', 'as_of': '" + asOf + "', 'reason': 'a slip'}";
    assertThat(lift(body)).containsExactly(DecisionListRoutes.MAX_LIFTS, 2, 1);
    assertThat(lift(body)).containsExactly(2, 0, 1);

    assertThat(Rig.targets(pod)).containsExactly("192.0.2.1", "198.18.0.0", "198.18.0.0");
    assertThat(Rig.objects(api.get("/attacks?kind=lift&limit=10000"), "attacks"))
        .hasSize(DecisionListRoutes.MAX_LIFTS + 2)
        .allMatch(lift -> lift.getString("reason").equals("a slip") && lift.containsKey("by"));
    assertThat(lift("{'all': true}")).containsExactly(3, 0, 0);
    assertThat(Rig.targets(pod)).isEmpty();
  }

  /** Each is a millisecond newer than the last. */
  private void block(String target, String scenario, String reason) {
    pod.decisions()
        .add(
            Decision.block(
                target, scenario, startMillis + ++made, startMillis + Units.HOUR, reason));
  }

  private void awaitTotal(int total) {
    Wait.untilAsserted(
        () -> assertThat(api.get("/decisions?limit=1").getInteger("total")).isEqualTo(total));
  }

  private List<String> targets(String query) {
    return Rig.objects(api.get("/decisions?" + query), "decisions").stream()
        .map(decision -> decision.getString("target"))
        .toList();
  }

  /** How many were lifted, remain and were skipped. */
  private List<Integer> lift(String body) {
    JsonObject answer = api.call(200, "POST", "/decisions/lift", body);
    return List.of(
        answer.getInteger("lifted"), answer.getInteger("remaining"), answer.getInteger("skipped"));
  }
}
