package dev.levee.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.geo.Place;
import dev.levee.core.net.Address;
import dev.levee.fixture.GeoDatabaseWriter;
import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class MaxMindFileTest {
  @TempDir Path folder;

  private Path write(Map<String, ?> record) throws IOException {
    return new GeoDatabaseWriter().add("32.0.0.0/8", record).write(folder.resolve("a.mmdb"));
  }

  @ParameterizedTest
  @CsvSource({
    "Country, 89.160.20.113, SE",
    "Country, 2001:218::1, JP",
    "Country, 1.128.0.1, ''",
    "City, ::ffff:81.2.69.160, GB",
    "ASN, 89.160.20.113, AS29518 Bredband2 AB",
    "ASN, 81.2.69.160, ''"
  })
  void readsMaxMindsOwnFiles(String kind, String address, String place) throws IOException {
    MaxMindFile file = MaxMindFile.read(TestData.outside("geo/GeoLite2-" + kind + "-Test.mmdb"));
    assertThat(file.find(Address.parse(address))).hasToString(place);
    assertThat(file.parts())
        .containsExactly(kind.equals("ASN") ? Place.Part.ASN : Place.Part.COUNTRY);
  }

  static Stream<Map<String, ?>> layouts() {
    return Stream.of(
        Map.of("country_code", "NO", "country", "Norway", "asn", "AS64500", "as_name", "Net"),
        Map.of("country", "no", "asn", 64500, "name", "Net"),
        Map.of(
            "country",
            Map.of("iso_code", "NO"),
            "traits",
            Map.of("autonomous_system_number", 64500, "autonomous_system_organization", "Net")));
  }

  @ParameterizedTest
  @MethodSource("layouts")
  void readsTheFieldsOfOtherMakers(Map<String, ?> record) throws IOException {
    MaxMindFile file = MaxMindFile.read(write(record));
    assertThat(file.find(Address.parse("32.1.2.3"))).isEqualTo(new Place("NO", 64500L, "Net"));
    assertThat(file.find(Address.parse("2001:db8::1")))
        .as("an IPv6 address whose first byte is 32")
        .isEqualTo(Place.UNKNOWN);
  }

  @Test
  void refusesAFileThatIsCutShortOrOfNoUse() throws IOException {
    Path file = write(Map.of("is_anonymous", "yes"));
    assertThatThrownBy(() -> MaxMindFile.read(file)).hasMessageContaining("neither countries nor");
    byte[] whole = Files.readAllBytes(write(Map.of("country", "NO")));
    for (int length = 0; length < whole.length; length += 7) {
      Files.write(file, Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> MaxMindFile.read(file)).hasMessageContaining("not a whole database");
    }
  }
}
