package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.limit.Charge;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClientAddressTest {
  private static final String PROXY = "10.0.0.1";

  private final Pod pod =
      new Pod("clients: { trusted_proxies: [10.0.0.0/8] }\nlimits: [5/1m per ip]");

  private int admitted(IntFunction<String> forwardedFor) {
    return IntStream.range(0, 8)
        .map(
            i ->
                pod.ask("POST /login")
                    .from(PROXY)
                    .with("X-Forwarded-For", forwardedFor.apply(i))
                    .admitted(1))
        .sum();
  }

  private String addressOf(Ask ask) {
    return ((Verdict.Admitted) ask.send().verdict).address().toString();
  }

  @Test
  void aPortMakesNoNewClient() {
    assertThat(admitted(i -> "203.0.113.7:5000" + i)).isEqualTo(5);
    assertThat(admitted(i -> "[2001:db8::7]:5000" + i)).isEqualTo(5);
  }

  @Test
  void linesAreReadFromTheRightPastTrustedHops() {
    Ask ask =
        pod.ask("GET /")
            .from(PROXY)
            .with("X-Forwarded-For", "198.18.0.1")
            .with("X-Forwarded-For", "198.18.0.2, 203.0.113.7,10.1.1.1")
            .with("X-Forwarded-For", "10.2.2.2");
    assertThat(addressOf(ask)).isEqualTo("203.0.113.7");
  }

  @Test
  void withoutBracketsTheLastGroupIsNoPort() {
    assertThat(addressOf(pod.ask("GET /").from(PROXY).with("X-Forwarded-For", "2001:db8::1:8080")))
        .isEqualTo("2001:db8::1:8080");
  }

  @Test
  void onlyTheConfiguredHeaderOfATrustedPeerCounts() {
    Ask both =
        pod.ask("GET /")
            .with("Forwarded", "for=\"[2001:db8::9]:80\";proto=https")
            .with("X-Forwarded-For", "198.18.0.1");
    assertThat(addressOf(both)).isEqualTo(Pod.CLIENT);
    assertThat(addressOf(both.from(PROXY))).isEqualTo("198.18.0.1");
    pod.reload("clients: { trusted_proxies: private, address_header: Forwarded }");
    assertThat(addressOf(both)).isEqualTo("2001:db8::9");
  }

  @Test
  void mappedAddressesAreIpv4Clients() {
    assertThat(admitted(i -> "::ffff:203.0.113.7")).isEqualTo(5);
    assertThat(admitted(i -> "::ffff:203.0.113.8")).isEqualTo(5);
    assertThat(admitted(i -> "203.0.113.8")).isZero();
  }

  @Test
  void eachClientBehindNat64IsItsIpv4Address() {
    assertThat(admitted(i -> "64:ff9b::198.18.0." + i)).isEqualTo(8);
    assertThat(admitted(i -> "64:ff9b:1:fffe::198.18.1." + i)).isEqualTo(8);
    assertThat(admitted(i -> i % 2 == 0 ? "64:ff9b::cb00:7107" : "203.0.113.7")).isEqualTo(5);
  }

  @Test
  void nat64MakesNobodyInternal() {
    pod.reload("exempt: { ip: 10.0.0.0/8 }\nlimits: [5/1m]");
    assertThat(pod.ask("GET /").from("64:ff9b::10.0.0.1").admitted(9)).isEqualTo(5);
  }

  @ParameterizedTest
  @CsvSource({
    "CloudFront-Viewer-Address, 2001:db8:1:2:3:4:5:6:46532, 2001:db8:1:2:3:4:5:6",
    "CloudFront-Viewer-Address, 2001:db8::1:2:3:4:443, 2001:db8::1:2:3:4",
    "CloudFront-Viewer-Address, 2001:db8:::8080, 2001:db8::",
    "CloudFront-Viewer-Address, [2001:db8::1]:443, 2001:db8::1",
    "CloudFront-Viewer-Address, 198.51.100.10:46532, 198.51.100.10",
    "X-Forwarded-For, 2001:db8::1:46532, 2001:db8::1"
  })
  void aPortAfterAnIpv6AddressNeedsNoBrackets(String header, String value, String address) {
    pod.reload("clients: { trusted_proxies: private, address_header: " + header + " }");
    assertThat(addressOf(pod.ask("GET /").from(PROXY).with(header, value))).isEqualTo(address);
  }

  @Test
  void anIpv6PrefixIsOneClient() {
    assertThat(admitted(i -> "2001:db8:0:1::" + i)).isEqualTo(5);
    assertThat(admitted(i -> "2001:db8:1:" + i + "::1")).isEqualTo(8);
    pod.reload(
        "clients: { trusted_proxies: [10.0.0.0/8], ipv6_prefix: 48 }\nlimits: [5/1m per ip]");
    assertThat(admitted(i -> "2001:db8:2:" + i + "::1")).isEqualTo(5);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"unknown", "localhost", "", "203.0.113.7, evil.example", "1.2.3", "1.2.3.256"})
  void textThatIsNoAddressFallsBackToTheProxyWhichIsNeverBlocked(String text) {
    pod.reload(
        "clients: { trusted_proxies: [198.18.0.1] }\nlimits: [{ rate: 2/1m, block_for: 1m }]");
    assertThat(pod.ask("GET /").from("198.18.0.1").with("X-Forwarded-For", text).admitted(9))
        .isEqualTo(2);
    assertThat(pod.charges).extracting(Charge::subject).containsOnly("198.18.0.1");
    assertThat(pod.decisions.list()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "limits: [2/1m per api_key, 5/1m per ip]",
        "limits: [5/1m per api_key]\nkeys: [{ name: a, key: b }]"
      })
  void mintingKeysGainsNothing(String config) {
    pod.reload(config);
    assertThat(
            IntStream.range(0, 20).map(i -> pod.ask("GET /").key("made-up-" + i).admitted(1)).sum())
        .isEqualTo(5);
  }

  @Test
  void aMadeUpKeyCannotHideAKnownOne() {
    pod.reload(
        "clients: { api_key: { header: X-Api-Key, query: key } }\nkeys: [{ name: a, key: old, expires: 2020-01-01 }]");
    assertThat(pod.ask("GET /").key("decoy").key("old").send().code).isEqualTo("api_key_expired");
    assertThat(pod.ask("GET /?key=decoy&key=old").key("decoy").send().code)
        .isEqualTo("api_key_expired");
  }

  @Test
  void aKeyComesFromWhereTheConfigSays() {
    pod.reload(
        "clients: { api_key: { bearer: true, query: key } }\nkeys: [{ name: a, key: s3cret }]\ntiers: [{ require: key }]");
    assertThat(pod.ask("GET /").with("Authorization", "bearer s3cret").status()).isEqualTo(200);
    assertThat(pod.ask("GET /?key=s3cr%65t").status()).isEqualTo(200);
    assertThat(pod.ask("GET /").key("s3cret").send().headers).containsKey("WWW-Authenticate");
  }
}
