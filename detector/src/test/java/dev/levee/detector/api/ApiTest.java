package dev.levee.detector.api;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKey;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.event.Event;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.store.SharedStore;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.openapi.contract.OpenAPIContract;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApiTest {
  private static final String RULES =
      """
      keys: [{name: fixed, key: a-key-in-the-config}]
      deny: [192.0.2.66]
      clients: {jwt: {secret: a-secret-that-is-long-enough-for-hs256}}
      tiers:
        - {name: search, match: GET /search, limits: [{name: search, rate: 5/1m}]}
      """;

  private static Rig rig;
  private static Detector detector;
  private static Contract api;

  @BeforeAll
  static void start() {
    rig = new Rig(RULES, "");
    detector = rig.startReady();
    api = new Contract(detector);
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  @Test
  void theDescriptionIsValidOpenApiAndHasExactlyTheRealRoutes() throws IOException {
    assertThat(Rig.anonymous(detector).get("/openapi.yaml").body())
        .isEqualTo(
            Files.readString(Path.of(System.getProperty("levee.root"), "docs/openapi.yaml")));
    // The validator knows few media types, and that of problems is not among them.
    JsonObject description =
        new JsonObject(api.description().encode().replace("problem+json", "json"));
    Vertx vertx = Vertx.vertx();
    try {
      assertThat(Futures.join(OpenAPIContract.from(vertx, description)).operations())
          .hasSameSizeAs(api.operations());

      Router router = Router.router(vertx);
      Api.mount(
          router,
          new Api.Dependencies(
              null, rig.pod(), null, null, null, null, null, null, null, null, null, null),
          new SimpleMeterRegistry());
      assertThat(
              router.getRoutes().stream()
                  .filter(route -> route.methods() != null)
                  .map(
                      route ->
                          route.methods().iterator().next()
                              + " "
                              + route.getPath().replace(":name", "{name}")))
          .containsExactlyInAnyOrderElementsOf(api.operations());
    } finally {
      Futures.join(vertx.close());
    }
  }

  @Test
  void everyOperationAnswersAsDescribed() {
    Contract walk = new Contract(detector);
    rig.publish(rig.refusals("198.51.100.1", "/search", 100));
    rig.publish(rig.event("198.51.100.2", null, "/a.php", new Event.FilterMatched("php"), 3));
    rig.pod().traffic().add(7, 3);

    Wait.untilAsserted(
        () ->
            assertThat(Rig.objects(walk.get("/clients?limit=2"), "clients"))
                .extracting(each -> each.getString("client") + " " + each.getLong("refusals"))
                .containsExactly("198.51.100.1 100", "198.51.100.2 3"));
    Wait.untilAsserted(
        () ->
            assertThat(Rig.objects(walk.get("/traffic?seconds=120"), "seconds"))
                .hasSize(120)
                .anyMatch(
                    second -> second.getLong("allowed") == 7 && second.getLong("refused") == 3));
    Wait.untilAsserted(
        () ->
            assertThat(
                    walk.get("/decisions?action=block&scenario=hammering&limit=5")
                        .getInteger("total"))
                .isEqualTo(1));
    JsonObject why = walk.get("/usage?client=198.51.100.1");
    assertThat(why.getJsonArray("reasons").getString(0))
        .matches("Blocked for hammering, with .* left: 100 refusals within 1m.*");
    assertThat(why.getJsonArray("notes").getString(0))
        .startsWith("100 refusals in the last 15 minutes")
        .endsWith("by the limit search, of GET /search");
    walk.call(200, "DELETE", "/usage?client=198.51.100.1", "");
    walk.call(200, "DELETE", "/decisions?action=block&target=198.51.100.1&reason=ours", "");
    walk.call(
        201,
        "POST",
        "/decisions",
        "{'target': '198.51.100.1', 'for': '2h', 'reason': 'not ours', 'force': false}");

    List<JsonObject> records =
        Rig.objects(walk.get("/attacks?target=198.51.100.1&limit=10"), "attacks");
    assertThat(records)
        .extracting(record -> record.getString("kind"))
        .containsExactly("manual", "lift", "attack");
    assertThat(
            Rig.objects(
                walk.get("/attacks?target=198.51.100.1&after=" + records.get(1).getString("id")),
                "attacks"))
        .containsExactly(records.get(0));
    assertThat(Rig.objects(walk.get("/attacks?target=198.51.100.1&kind=lift"), "attacks"))
        .containsExactly(records.get(1));
    assertThat(Rig.objects(walk.get("/traffic?minutes=60"), "minutes"))
        .hasSize(60)
        .anyMatch(minute -> minute.getLong("allowed") == 7);
    assertThat(
            walk.call(200, "POST", "/decisions/lift", "{'search': '198.51.100.1 ours'}")
                .getInteger("lifted"))
        .isEqualTo(1);
    assertThat(walk.get("/status").getBoolean("detecting")).isTrue();
    walk.call(
        201,
        "POST",
        "/keys",
        "{'name': 'walker', 'org': 'o', 'reset_day': 3, 'blocked_until': '2020-01-01', 'overrides': [{'limit': 'search', 'amount': 9, 'until': '2099-01-01'}]}");
    walk.call(200, "PATCH", "/keys/walker", "{'plan': 'pro'}");
    walk.get("/keys/walker");
    walk.get("/keys");
    walk.call(200, "DELETE", "/keys/walker", "");

    assertThat(walk.succeeded()).containsExactlyInAnyOrderElementsOf(walk.operations());
  }

  @Test
  void everyOperationNeedsTheToken() {
    Caller anonymous = Rig.anonymous(detector);
    for (String operation : api.operations()) {
      String[] parts = operation.replace("{name}", "fixed").split(" ", -1);
      for (Caller caller :
          List.of(
              anonymous,
              anonymous.with("Authorization", "Bearer "),
              anonymous.with("Authorization", "Bearer " + Rig.TOKEN + "x"),
              anonymous.with("Cookie", "token=" + Rig.TOKEN))) {
        assertThat(caller.send(parts[0], parts[1] + "?token=" + Rig.TOKEN, "").join().statusCode())
            .as(operation)
            .isEqualTo(401);
      }
    }
    assertThat(
            Stream.of("//api/v1/keys", "/x/../api/v1/keys", "/%61pi/v1/keys", "/api/v1/keys/")
                .map(anonymous::status))
        .containsOnly(401);
  }

  @Test
  void withNoTokenTheApiIsClosedAndTheProbesAreNot() {
    Config config =
        ConfigReader.parse(
            "redis: "
                + rig.redis.url()
                + "\ndetector: {listen: '127.0.0.1:0', token: '${UNSET:-}'}");
    try (Detector closed = Detector.start(config)) {
      for (String token : List.of("Bearer ", "Bearer null", "Bearer " + Rig.TOKEN)) {
        HttpResponse<String> answer =
            Rig.anonymous(closed).with("Authorization", token).get("/api/v1/decisions");
        assertThat(answer.statusCode()).isEqualTo(403);
        assertThat(answer.body()).contains("api_closed", "detector.token");
      }
      assertThat(Rig.anonymous(closed).status("/metrics")).isEqualTo(200);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      400 | POST   | /decisions            |                                                  | must be a JSON object
      400 | POST   | /decisions            | [1]                                              | must be a JSON object
      400 | POST   | /decisions            | {'target':                                       | not valid JSON
      400 | POST   | /decisions            | {}                                               | 'target' is missing
      400 | POST   | /decisions            | {'target': 'example.com'}                        | cannot be blocked
      400 | POST   | /decisions            | {'target': 'org:acme'}                           | cannot be blocked
      400 | POST   | /decisions            | {'target': 'key:nobody'}                         | no key has that name
      400 | POST   | /decisions            | {'target': '0.0.0.0/0'}                          | add force
      400 | POST   | /decisions            | {'target': '::/0'}                               | add force
      400 | POST   | /decisions            | {'target': '192.0.2.1', 'for': 60}               | has no unit
      400 | POST   | /decisions            | {'target': '192.0.2.1', 'for': '0s'}             | above zero
      400 | POST   | /decisions            | {'target': '192.0.2.1', 'fro': '1m'}             | unknown key 'fro'
      400 | POST   | /decisions            | {'target': '192.0.2.1', 'factor': 0.5}           | only a tightening
      400 | POST   | /decisions            | {'action': 'tighten', 'target': 'serch'}         | did you mean 'search'
      400 | POST   | /decisions            | {'action':'tighten','target':'search','factor':0} | 0.01 to 0.99
      400 | DELETE | /decisions            |                                                  | 'target' is missing
      400 | GET    | /decisions?limit=-1   |                                                  | whole number
      400 | GET    | /attacks?limit=1&limit=2 |                                               | given twice
      400 | GET    | /usage?client=nobody  |                                                  | not a client
      400 | POST   | /keys                 | {'name': 'a b'}                                  | not a name
      400 | POST   | /keys                 | {'name':'a','overrides':[{'limit':'x','amount':1}]} | no limit is named
      409 | POST   | /keys                 | {'name': 'fixed'}                                | already named
      409 | POST   | /keys                 | {'name': 'twin', 'key': 'a-key-in-the-config'}   | already known as 'fixed'
      409 | DELETE | /keys/fixed           |                                                  | in the config
      404 | PATCH  | /keys/nobody          | {'plan': 'pro'}                                  | no key is named
      """)
  void aMistakeIsNamedAndChangesNothing(
      int status, String method, String target, String body, String advice) {
    List<Object> before = List.of(api.get("/keys"), api.get("/attacks?limit=1"));

    assertThat(api.call(status, method, target, requireNonNullElse(body, "")).getString("detail"))
        .contains(advice);
    assertThat(List.of(api.get("/keys"), api.get("/attacks?limit=1"))).isEqualTo(before);
  }

  @Test
  void requestsOutsideTheDescriptionGetProblemsToo() {
    api.call(413, "POST", "/decisions", "{'reason': '" + "x".repeat(70_000) + "'}");
    assertThat(Rig.send(detector, "GET", "/nothing", "").body()).contains("not_found");
    assertThat(Rig.send(detector, "PUT", "/keys", "").body()).contains("method_not_allowed");
  }

  @Test
  void aReasonArrivesAsItWasWrittenEvenLabelledAsAForm() {
    String reason = "${HOME} 100% \"sure\": #1 \u00e9\ud83d\ude00\u2028\u007f & <b>";
    HttpResponse<String> answer =
        Rig.anonymous(detector)
            .with("Authorization", "bearer " + Rig.TOKEN)
            .with("Content-Type", "application/x-www-form-urlencoded")
            .send(
                "POST",
                "/api/v1/decisions",
                JsonObject.of("target", "198.51.100.9", "reason", reason).encode())
            .join();

    assertThat(new JsonObject(answer.body()).getJsonObject("decision").getString("reason"))
        .isEqualTo(reason);
  }

  @Test
  void blocksAreNamedAsSidecarsNameClients() {
    assertThat(block("2001:DB8:0:1::7")).isEqualTo("2001:db8:0:1::/64");
    assertThat(block("::ffff:198.51.100.20")).isEqualTo("198.51.100.20");
    assertThat(block("key:fixed")).isEqualTo("key:fixed");
    assertThat(block("user:ann@example.com")).matches("user:[\\w-]{16}");

    for (String same :
        List.of("2001:db8:0:1::8", "198.51.100.20", "key:fixed", "user:ann@example.com")) {
      assertThat(api.call(200, "DELETE", "/decisions?target=" + same, "").getJsonArray("lifted"))
          .as(same)
          .hasSize(1);
    }
    assertThat(api.get("/attacks").encode()).doesNotContain("ann@");
  }

  @Test
  void aShorterBlockLeavesTheLongerOneAndALiftTellsOfTheRange() {
    api.call(201, "POST", "/decisions", "{'target': '203.0.113.77/24', 'for': '1h'}");
    JsonObject shorter =
        api.call(200, "POST", "/decisions", "{'target': '203.0.113.0/24', 'for': '10s'}");
    JsonObject lift = api.call(200, "DELETE", "/decisions?target=203.0.113.5", "");

    assertThat(shorter.getJsonObject("decision").getLong("seconds_left")).isGreaterThan(3000);
    assertThat(lift.getJsonObject("still_blocked_by").getString("target"))
        .isEqualTo("203.0.113.0/24");
    assertThat(api.get("/usage?client=203.0.113.5").getJsonArray("reasons").getString(0))
        .startsWith("Blocked with all of 203.0.113.0/24 by an operator");
  }

  @Test
  void aBlockRightAfterALiftStands() {
    SharedStore pod = rig.pod();
    for (int i = 0; i < 10; i++) {
      api.call(200, "DELETE", "/decisions?target=198.51.100.30", "");
      assertThat(Rig.targets(pod)).doesNotContain("198.51.100.30");
      block("198.51.100.30");
      assertThat(Rig.targets(pod)).contains("198.51.100.30");
    }
  }

  @Test
  void theLookUpKnowsTheDenyListTighteningsAndSparedAddresses() {
    api.call(
        201, "POST", "/decisions", "{'action': 'tighten', 'target': 'search', 'factor': '40%'}");
    JsonObject denied = api.get("/usage?client=192.0.2.66");
    JsonObject internal = api.get("/usage?client=10.0.0.1");
    api.call(200, "DELETE", "/decisions?action=tighten&target=search", "");

    assertThat(denied.getJsonArray("reasons"))
        .containsExactly("The address is on the config's deny list.");
    assertThat(Rig.objects(denied, "limits").get(0).getLong("amount")).isEqualTo(2);
    assertThat(internal.getBoolean("refused")).isFalse();
    assertThat(internal.getJsonArray("notes").encode())
        .contains("tightened to 40%", "never blocked automatically");
  }

  @Test
  void aMadeKeyIsShownOnceAndKeptNowhere() {
    String key =
        api.call(201, "POST", "/keys", "{'name': 'acme', 'plan': 'pro', 'expires': '2020-01-01'}")
            .getString("key");
    assertThat(key).matches("lv_[\\w-]{32}");
    assertThat(rig.pod().keys().bySha256(ApiKey.digest(key)).name()).isEqualTo("acme");
    assertThat(api.get("/keys").encode() + api.get("/keys/acme")).doesNotContain(key);
    assertThat(api.get("/usage?client=key:acme").getJsonArray("reasons"))
        .containsExactly("The key expired at 2020-01-01T00:00:00Z.");

    JsonObject rotated = api.call(200, "PATCH", "/keys/acme", "{'rotate': true, 'expires': null}");

    SharedStore pod = rig.pod();
    assertThat(pod.keys().bySha256(ApiKey.digest(key))).isNull();
    assertThat(pod.keys().bySha256(ApiKey.digest(rotated.getString("key"))))
        .extracting(ApiKey::plan, ApiKey::expiresMillis)
        .containsExactly("pro", Long.MAX_VALUE);
    JsonObject backup = api.call(200, "DELETE", "/keys/acme", "");
    assertThat(api.call(201, "POST", "/keys", backup.encode())).isEqualTo(backup);
  }

  @Test
  void ofSeveralCallersWhoAddOneNameOnlyOneIsShownAKey() {
    Caller caller = Rig.anonymous(detector).with("Authorization", "Bearer " + Rig.TOKEN);
    var calls =
        Stream.generate(() -> caller.send("POST", "/api/v1/keys", "{\"name\": \"raced\"}"))
            .limit(8)
            .toList();

    assertThat(calls.stream().map(call -> call.join().statusCode()))
        .containsOnly(201, 409)
        .containsOnlyOnce(201);
  }

  private static String block(String target) {
    return api.call(201, "POST", "/decisions", "{'target': '" + target + "'}")
        .getJsonObject("decision")
        .getString("target");
  }
}
