package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Paths, formats and methods that apps read in different ways. */
class AmbiguousRequestTest {
  private static final String FORM = "application/x-www-form-urlencoded";

  private final Pod guarded =
      new Pod(
          """
          keys: [{ name: acme, key: k }]
          tiers:
            - { name: public, match: { path: { prefix: /public/ } } }
            - { name: styles, match: { path: { suffix: .css } } }
            - { name: docs, match: [/docs/**, /**/*.html] }
            - { name: preview, match: { query: { view: preview } } }
            - { name: rest, require: key }
          """);

  private final Pod byMethod =
      new Pod(
          """
          max_buffered_body: 1KB
          tiers:
            - { name: delete, match: DELETE /items/*, limits: [1/1m] }
            - { name: other, limits: [100/1m] }
          """);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/public/../admin/users",
        "/public/%2e%2e/admin/users",
        "/public/..%2fadmin/users",
        "/public/..;/admin/users",
        "/public/%252e%252e/admin",
        "/public\\..\\admin",
        "/public/../admin/..;/public/a",
        "/public/../admin/%2e%2e/public/a",
        "/public/a#/../../admin",
        "//public/admin/users",
        "/admin/../public/a",
        "/public;a/users",
        "/%70ublic/users",
        "/PUBLIC/users",
        "/docs%20/users",
        "/docs//../admin",
        "/admin/users;.css",
        "/admin/users;/a.css",
        "/admin/users%3b.css",
        "/admin/users%3f.css",
        "/admin/users%23.css",
        "/admin/users%00.css",
        "/admin/users#.css",
        "/admin/users;.html",
        "/admin/users?view=preview&view=full"
      })
  void anOpenTierDoesNotOpenTheOneAfterIt(String target) {
    assertThat(guarded.ask("GET " + target).status()).isEqualTo(401);
    assertThat(guarded.ask("GET " + target).key("k").status()).isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/public/",
        "/public/A%20b.PNG",
        "/public/a%2Fb",
        "/public/a//b",
        "/public/a;jsessionid=1",
        "/public/a/../b",
        "/public/list.json",
        "/theme/site.css?v=1",
        "/docs/",
        "/guide/start.html",
        "/a?view=Preview"
      })
  void whatEveryAppTakesForOpenStaysOpen(String target) {
    assertThat(guarded.ask("GET " + target).status()).isEqualTo(200);
  }

  @Test
  void aNegatedTierDoesNotOpenWhatItLeavesOut() {
    guarded.reload("tiers: [{ match: { not: /admin/** } }, { require: key }]");
    assertThat(guarded.ask("GET /ADMIN/users").status()).isEqualTo(401);
    assertThat(guarded.ask("GET /a/../admin/users").status()).isEqualTo(401);
    assertThat(guarded.ask("GET /a/../shop").status()).isEqualTo(200);
  }

  @Test
  void aPathWithTooManyReadingsIsRefusedOnlyIfPathsMatter() {
    String target = "GET /public/a%" + "25".repeat(200) + "2e";
    assertThat(guarded.ask(target).send().code).isEqualTo("malicious_input");
    assertThat(new Pod("limits: [5/1m]").ask(target).status()).isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/static/../search", "/search/../static/a", "/static/..%2fsearch", "/Static/a"})
  void aFreeTierDoesNotFreeWhatLiesOutsideIt(String target) {
    Pod pod = new Pod("limits: [3/1m]\ntiers: [{ match: /static/**, cost: 0 }]");
    assertThat(pod.ask("GET " + target).admitted(9)).isEqualTo(3);
    assertThat(pod.ask("GET /static/a/../b.json").admitted(9)).isEqualTo(9);
  }

  @Test
  void twoReadingsOfOneCounterGiveTheHigherCostAndTheLowerAmount() {
    Pod pod =
        new Pod(
            """
            limits: [{ name: all, rate: 5/1m }]
            tiers: [{ match: /bulk/**, limits: [{ name: all, rate: 100/1m, cost: 30 }] }]
            """);
    assertThat(pod.ask("GET /bulk/../a").admitted(9)).isEqualTo(1);
    assertThat(pod.ask("GET /bulk/a").admitted(9)).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({
    "POST /users/sign_in.json, 429",
    "POST /users/sign_in.XML, 429",
    "POST /users/sign_in.html/, 429",
    "POST /users/sign_in%2ejson, 429",
    "POST /users/sign_in.anything, 429",
    "GET /users/sign_in.json, 429",
    "GET /users/sign_in.css, 200",
    "POST /users/sign_in.csv, 200",
    "POST /users/sign_in_help.json, 200"
  })
  void aFormatDoesNotHideAPathUnlessATierNamesIt(String line, int status) {
    Pod pod =
        new Pod(
            """
            tiers:
              - { name: data, match: /**/*.json, cost: 0 }
              - { name: login, match: /users/sign_in, limits: [1/1m] }
              - { name: import, match: /users/sign_in.csv }
              - { name: rest, match: /** }
            """);
    pod.ask("POST /users/sign_in").send();
    assertThat(pod.ask(line).status()).isEqualTo(status);
  }

  @Test
  void aFormatHidesNeitherAFilterNorAConditionNorAParameter() {
    Pod pod =
        new Pod(
            """
            filters: [{ match: /admin }]
            limits: [{ rate: 1/1m, when: /search }]
            tiers: [{ match: /tracks/:id, limits: [1/1m per param.id] }]
            """);
    assertThat(pod.ask("GET /admin.json").status()).isEqualTo(403);
    assertThat(pod.ask("GET /search.xml").admitted(3)).isEqualTo(1);
    assertThat(pod.ask("GET /tracks/7").admitted(1) + pod.ask("GET /tracks/7.json").admitted(1))
        .isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "X-HTTP-Method-Override",
        "X-HTTP-Method",
        "X-Method-Override",
        "X_HTTP-Method_Override"
      })
  void aMethodInAHeaderMeetsItsTier(String header) {
    Ask ask = byMethod.ask("POST /items/1").with(header, "put, delete");
    assertThat(ask.send().verdict.tier()).isEqualTo("delete");
    assertThat(byMethod.ask("DELETE /items/1").status()).isEqualTo(429);
    assertThat(ask.status()).isEqualTo(429);
  }

  @Test
  void aMethodInTheQueryOrTheBodyMeetsItsTier() {
    byMethod.ask("DELETE /items/1").send();
    String part = "--b\r\nContent-Disposition: form-data; name=\"_method\"\r\n\r\nDELETE\r\n--b--";
    assertThat(
            new Ask[] {
              byMethod.ask("GET /items/1?_method=DELETE"),
              byMethod.ask("POST /items/1").body(FORM, "a=1&%5Fmethod=delete"),
              byMethod.ask("POST /items/1").body(FORM, ".method=DELETE"),
              byMethod.ask("POST /items/1").body("multipart/form-data; boundary=b", part),
              byMethod.ask("POST /items/1").json("{'_method': 'DELETE'}")
            })
        .allMatch(ask -> ask.status() == 429);
    assertThat(byMethod.ask("POST /items/1").body(FORM, "_method=PUT").status()).isEqualTo(200);
  }

  @Test
  void aMethodPastWhatIsHeldStopsTheRequestOnlyIfItHasRulesOfItsOwn() {
    String padding = "text=" + "x".repeat(5000);
    assertThat(byMethod.ask("POST /items/1").body(FORM, padding).admitted(3)).isEqualTo(3);
    assertThat(byMethod.ask("POST /items/1").body(FORM, padding + "&_method=PUT").status())
        .isEqualTo(200);
    assertThat(byMethod.ask("POST /items/1").body(FORM, padding + "&_method=DELETE").status())
        .isEqualTo(413);
  }

  @Test
  void aBodyIsHeldOnlyWhereAnotherMethodWouldMeetOtherRules() {
    assertThat(byMethod.ask("POST /orders").body(FORM, "a=1").send().bodyRead).isFalse();
    assertThat(byMethod.ask("POST /items/1").body("video/mp4", "a").send().bodyRead).isFalse();
    byMethod.reload("tiers: [{ match: POST /upload, limits: [5/1m] }]");
    assertThat(byMethod.ask("POST /upload").body(FORM, "a=1").send().bodyRead).isFalse();
  }

  @Test
  void anotherMethodSpoilsAnExemptionAndMeetsFilters() {
    byMethod.reload("exempt: [POST /hook]\nfilters: [{ match: DELETE /** }]");
    assertThat(byMethod.ask("POST /hook").body(FORM, "a=1").send().verdict.outcome())
        .isEqualTo(Outcome.EXEMPT);
    assertThat(byMethod.ask("POST /hook").body(FORM, "_method=DELETE").status()).isEqualTo(403);
    assertThat(byMethod.ask("POST /hook?_method=DELETE").status()).isEqualTo(403);
  }
}
