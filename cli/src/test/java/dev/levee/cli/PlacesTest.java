package dev.levee.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.GeoDatabaseWriter;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code check}, {@code explain} and {@code replay} make of {@code clients.geo}. */
class PlacesTest {
  @TempDir Path folder;
  private Path database;
  private String config;

  @BeforeEach
  void writeFiles() throws IOException {
    database =
        new GeoDatabaseWriter()
            .add("192.0.2.0/24", Map.of("country_code", "SE", "asn", "AS64496", "as_name", "Home"))
            .add("198.51.100.0/24", Map.of("country_code", "US"))
            .write(folder.resolve("places.mmdb"));
    String rules = "clients: { geo: places.mmdb }\nfilters: [{ name: us, match: { country: US } }]";
    config = Files.writeString(folder.resolve("levee.yaml"), rules).toString();
  }

  private Run explain(String address) {
    return Run.levee("explain", config, "GET", "/", "--ip", address);
  }

  @Test
  void explainShowsThePlaceAndAppliesIt() {
    assertThat(explain("192.0.2.7").out()).contains("Place    SE AS64496 Home", "allowed");
    assertThat(explain("198.51.100.7").out()).contains("Place    US", "403 filtered by us");
    assertThat(explain("203.0.113.7").out()).contains("Place    unknown");
    assertThat(explain("10.0.0.7").out()).contains("Place    private");
  }

  @Test
  void replayAppliesPlacesAndShowsThem() throws IOException {
    String lines =
        IntStream.range(0, 40)
            .mapToObj(
                n ->
                    String.format(
                        "%s - - [29/Jan/2025:12:00:%02d +0000] \"GET /word%2$d HTTP/1.1\" 404 1%n",
                        n < 39 ? "192.0.2.7" : "198.51.100.7", n))
            .collect(Collectors.joining());
    String log = Files.writeString(folder.resolve("access.log"), lines).toString();
    assertThat(Run.levee("replay", log, "-c", config).out())
        .contains("block 192.0.2.7 (SE AS64496 Home) for")
        .containsPattern("198.51.100.7 \\(US\\) +1  us");
    JsonObject result = new JsonObject(Run.levee("replay", log, "-c", config, "--json").out());
    assertThat(result.getJsonArray("attacks").getJsonObject(0).getMap())
        .containsAllEntriesOf(Map.of("country", "SE", "asn", 64496, "as_name", "Home"));
  }

  @Test
  void aMissingFileIsAWarningInCheckAndStopsWhatWouldMislead() throws IOException {
    Files.delete(database);
    Run check = Run.levee("check", config);
    assertThat(check.status()).isZero();
    assertThat(check.err()).contains("warning: cannot read the geo database " + database);
    assertThat(Run.levee("check", "--strict", config).status()).isEqualTo(2);
    assertThat(explain("192.0.2.7").status()).isEqualTo(2);
    assertThat(Run.levee("replay", config, "-c", config).err()).contains("geo database");
  }

  @Test
  void aDamagedOrWrongFileFailsTheCheck() throws IOException {
    Files.writeString(database, "<html>Invalid license key</html>");
    assertThat(Run.levee("check", config))
        .matches(run -> run.status() == 2 && run.err().contains("not a whole database"));
    new GeoDatabaseWriter().add("192.0.2.0/24", Map.of("asn", 64496)).write(database);
    assertThat(Run.levee("check", config))
        .matches(run -> run.status() == 2 && run.err().contains("add a country database"));
  }
}
