package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.ConfigReader;
import dev.levee.core.geo.GeoDatabase;
import dev.levee.core.geo.Place;
import dev.levee.core.limit.Charge;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressRange;
import dev.levee.core.usage.Usage;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Rules by country, network, host and address list, and yearly quotas. */
class WhoAndWhereTest {
  private static final String SWEDEN = "192.0.2.7";
  private static final String CLOUD = "198.51.100.7";
  private static final String NOWHERE = "203.0.113.7";
  private static final String INTERNAL = "10.0.0.7";

  private static GeoDatabase database(Map<String, Place> places) {
    return address ->
        places.entrySet().stream()
            .filter(entry -> AddressRange.parse(entry.getKey()).contains(address))
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse(Place.UNKNOWN);
  }

  private static Pod located(Pod pod) {
    Place sweden = new Place("SE", null, null);
    pod.config
        .rules()
        .clients()
        .geo()
        .update(
            List.of(
                database(Map.of("192.0.2.0/24", sweden, "10.0.0.0/8", sweden)),
                database(
                    Map.of(
                        "192.0.2.0/24", new Place("DK", 64496L, "Home"),
                        "198.51.100.0/24", new Place("US", 64500L, "Cloud")))));
    return pod;
  }

  private static List<Long> used(Pod pod, String client, String limit) {
    return pod.usage().show(client).toCompletableFuture().join().lines().stream()
        .filter(line -> line.limit().equals(limit))
        .map(Usage.Line::used)
        .toList();
  }

  @Test
  void placesExample() {
    Pod pod = located(Pod.example("17-places"));
    assertThat(List.of(SWEDEN, INTERNAL, CLOUD, NOWHERE))
        .extracting(address -> pod.ask("GET /admin/users").from(address).send().code)
        .containsExactly(null, null, "filtered", "filtered");
    assertThat(pod.ask("GET /").from(CLOUD).send().code).isEqualTo("challenge_required");
    assertThat(pod.ask("GET /").from(NOWHERE).status()).isEqualTo(200);

    assertThat(
            IntStream.range(0, 30).map(i -> pod.ask("POST /signup").from("192.0.2." + i).status()))
        .filteredOn(status -> status == 200)
        .hasSize(20);
    assertThat(used(pod, "asn:AS64496", "signup-network")).containsExactly(20L);
    assertThat(used(pod, "country:se", "signup-country")).containsExactly(20L);
    assertThat(used(pod, "192.0.2.200", "signup-network")).containsExactly(20L);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          country: se                 | true  | false | false | false
          country: "SE, US"           | true  | true  | false | false
          country: unknown            | false | false | true  | false
          country: private            | false | false | false | true
          not: { country: SE }        | false | true  | true  | true
          asn: AS 64500               | false | true  | false | false
          asn: [64496, unknown]       | true  | false | true  | false
          country: SE, asn: 64500     | false | false | false | false
          """)
  void anUnknownOrPrivateAddressMatchesOnlyThoseWords(
      String condition, boolean sweden, boolean cloud, boolean nowhere, boolean internal) {
    Pod pod =
        located(new Pod("clients: { geo: a.mmdb }\nfilters: [{ match: { " + condition + " } }]"));
    assertThat(List.of(SWEDEN, CLOUD, NOWHERE, INTERNAL))
        .extracting(address -> pod.ask("GET /").from(address).status() == 403)
        .containsExactly(sweden, cloud, nowhere, internal);
  }

  @Test
  void addressesWithNoPlaceShareNoAllowance() {
    Pod pod = located(new Pod("clients: { geo: a.mmdb }\nlimits: [1/1m per country + asn]"));
    List.of(SWEDEN, NOWHERE, INTERNAL).forEach(address -> pod.ask("GET /").from(address).send());
    assertThat(pod.charges)
        .extracting(Charge::subject)
        .containsExactly(
            "asn:64496+country:SE", NOWHERE + "+" + NOWHERE, INTERNAL + "+" + INTERNAL);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          exempt: { country: SE }                              | list a MaxMind-format file in clients.geo
          limits: [1/s per asn]                                | list a MaxMind-format file in clients.geo
          { clients: { geo: a }, exempt: { country: UK } }     | 'UK' is not a country code; write GB
          { clients: { geo: a }, exempt: { country: Sweden } } | write SE
          { clients: { geo: a }, exempt: { country: USA } }    | write US
          { clients: { geo: a }, exempt: { asn: Hetzner } }    | write it like 64500 or AS64500
          { clients: { geo: a }, exempt: { asn: 4294967296 } } | is not a network's number
          limits: [{ rate: 1/year }]                           | use 'quota: N/year'
          limits: [{ quota: 1/year, reset_day: 04-01 }]        | write it like April 1
          limits: [{ quota: 1/year, reset_day: Feb 29 }]       | is not a day of every year
          """)
  void aMistakeSaysWhatToWrite(String config, String message) {
    assertThatThrownBy(() -> ConfigReader.parse(config)).hasMessageContaining(message);
  }

  @Test
  void tenantsExample() {
    Pod pod = Pod.example("18-tenants");
    for (String host :
        List.of("acme.example.com", "Acme.Example.COM:8443", "acme.example.com.:80")) {
      assertThat(pod.ask("POST /exports").with("Host", host).admitted(4)).isEqualTo(4);
    }
    Ask acme = pod.ask("POST /exports").with("Host", "acme.example.com");
    assertThat(acme.send().body).contains("quota_exceeded", "2027-03-31T23:00:00Z");
    assertThat(pod.ask("POST http://acme.example.com/exports").with("Host", "other").status())
        .as("apps differ on which of two hosts counts")
        .isEqualTo(429);
    assertThat(pod.ask("POST /exports").with("Host", "zen.example.com").status()).isEqualTo(200);
    assertThat(used(pod, "host:ACME.example.com", "yearly")).containsExactly(12L);
    pod.moveTo("2027-03-31T23:00:00Z");
    assertThat(acme.admitted(13)).isEqualTo(12);
  }

  @Test
  void addressListsExample() {
    Pod pod = Pod.example("19-address-lists");
    Map<String, String> published =
        Map.of("torproject", "192.0.2.9", "google", "192.0.2.32/27", "amazon", "192.0.2.128/25");
    assertThat(pod.ask("GET /signup").from("192.0.2.9").status()).isEqualTo(200);
    for (AddressList list : pod.config.rules().addressLists()) {
      AddressList.Source source = list.sources().get(0);
      published.forEach(
          (maker, range) -> {
            if (source.location().getHost().contains(maker)) {
              list.update(source, List.of(AddressRange.parse(range)));
            }
          });
    }
    assertThat(pod.ask("GET /signup").from("192.0.2.9").send().code)
        .isEqualTo("challenge_required");
    assertThat(List.of("192.0.2.40", "192.0.2.200", CLOUD, "192.0.2.9"))
        .extracting(address -> pod.ask("GET /").from(address).send().number("X-RateLimit-Limit"))
        .containsExactly(50L, 30L, 30L, 300L);
  }
}
