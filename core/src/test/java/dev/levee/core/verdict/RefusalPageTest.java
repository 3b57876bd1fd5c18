package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.client.Reference;
import dev.levee.core.decision.Decision;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RefusalPageTest {
  private static Ask navigation(Pod pod, String line) {
    return new Visitor(pod, Pod.CLIENT).open(line);
  }

  private static Pod blocked(String config) {
    Pod pod = new Pod(config);
    pod.decisions.add(
        Decision.block(Pod.CLIENT, "scanning", pod.nowMillis, pod.nowMillis + 600_000, ""));
    return pod;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{}              | text/html,*/*      | Sec-Fetch-Mode            | navigate | text/html",
        "{}              | image/*, Text/HTML | Upgrade-Insecure-Requests | 1        | text/html",
        "{}              | text/html,*/*      | Sec-Fetch-Mode            | cors     | application/problem+json",
        "{}              | */*                | Sec-Fetch-Mode            | navigate | application/problem+json",
        "{ html: true }  | text/html,*/*      | User-Agent                | Lynx     | text/html",
        "{ html: false } | text/html,*/*      | Sec-Fetch-Mode            | navigate | application/problem+json",
        "{ codes: { rate_limit_exceeded: { body: Slow down } } } | text/html | Sec-Fetch-Mode | navigate | text/plain"
      })
  void onlyANavigationGetsAPageByDefault(
      String responses, String accept, String name, String value, String type) {
    Pod pod = new Pod("limits: [0/1m]\nresponses: " + responses);

    assertThat(
            pod.ask("GET /")
                .with("Accept", accept)
                .with(name, value)
                .send()
                .headers
                .get("Content-Type"))
        .startsWith(type);
  }

  @ParameterizedTest
  @CsvSource({
    "1s, 1 second.",
    "121s, 3 minutes.",
    "1h, 60 minutes.",
    "121m, 3 hours.",
    "49h, 3 days."
  })
  void thePageSaysHowLongRoundedUp(String window, String words) {
    assertThat(navigation(new Pod("limits: [0/" + window + "]"), "GET /").send().body)
        .contains("try again in " + words, Reference.of(Pod.CLIENT));
  }

  @Test
  void aWaitThatTheConfigHidesIsNotOnThePage() {
    assertThat(navigation(blocked("responses: { retry_after: false }"), "GET /").send().body)
        .contains("ticket")
        .doesNotContain("minutes");
  }

  @ParameterizedTest
  @CsvSource({
    "<p>{wait}{challenge}<hr>, <p>10 minutes<div .*</script><hr>",
    "<body>No</BODY></html>, <body>No<div .*</script></BODY></html>",
    "<p>No, <p>No<div .*</script>"
  })
  void aTemplateGetsTheChallengeWhereItSaysOrAtItsEnd(String template, String page) {
    Pod pod = blocked("responses: { html: '" + template + "' }");

    assertThat(navigation(pod, "GET /").send().body).matches(page);
    assertThat(pod.ask("GET /").with("Accept", "text/html").send().body)
        .doesNotContain("script", "{");
  }

  @Test
  void theChallengeRepeatsNothingThatTheClientSent() {
    Answer page =
        navigation(blocked("service: shop"), "POST //evil.example/<b>?next=evil")
            .with("Origin", "http://evil\"><b>")
            .with("Host", "evil.example")
            .send();

    assertThat(page.body)
        .contains("Your form has not been sent", "data-form-from=\"elsewhere\"")
        .doesNotContain("evil");
    assertThat(page.headers).doesNotContainKeys("Location", "Set-Cookie");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "203.0.113.7",
        "0.0.0.0",
        "255.255.255.255",
        "2001:db8::",
        "2001:db8:1:2::",
        "::1",
        "key:acme"
      })
  void aReferenceLeadsBackToItsClient(String client) {
    String typed =
        Reference.of(client).toLowerCase(Locale.ROOT).replace('0', 'o').replace('-', ' ');

    assertThat(Reference.looksLike(typed)).isTrue();
    assertThat(Reference.resolve(typed, List.of("key:other", "key:acme"))).isEqualTo(client);
  }

  @ParameterizedTest
  @ValueSource(strings = {"LV-SC07", "LV-SC07-21UU", "LV-SD07-21RF"})
  void aMistypedReferenceIsRefused(String typed) {
    assertThatThrownBy(() -> Reference.resolve(typed, List.of()))
        .hasMessageContaining("typing mistake");
  }
}
