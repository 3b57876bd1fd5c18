package dev.levee.detector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.GeoDatabaseWriter;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AttackPlacesTest {
  private static final Map<String, Object> PLACE =
      Map.of("country", "SE", "asn", 64496, "as_name", "Home");

  @Test
  void anAddressHasItsPlaceOnTheTopicAndInTheApi(@TempDir Path folder) throws IOException {
    Path file = new GeoDatabaseWriter().add("192.0.2.0/24", PLACE).write(folder.resolve("a.mmdb"));
    try (Rig rig = new Rig("clients: { geo: '" + file + "' }", "")) {
      Detector detector = rig.startReady();
      rig.publish(rig.refusals("192.0.2.7", "/search", 500));
      for (String list : List.of("attacks", "decisions", "clients")) {
        Wait.untilAsserted(
            () ->
                assertThat(Rig.objects(Rig.call(detector, "GET", "/" + list, ""), list))
                    .singleElement()
                    .satisfies(item -> assertThat(item.getMap()).containsAllEntriesOf(PLACE)));
      }
      assertThat(Rig.call(detector, "GET", "/usage?client=192.0.2.9", "").getMap())
          .containsAllEntriesOf(PLACE);
      JsonObject record = new JsonObject(TestKafka.shared().values(rig.attacks).get(0));
      assertThat(record.getJsonObject("data").getMap()).containsAllEntriesOf(PLACE);
    }
  }
}
