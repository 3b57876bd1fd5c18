package dev.levee.cli.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.Run;
import dev.levee.core.config.ConfigReader;
import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class OpenApiCommandTest {
  private static final String LOGIN = "tiers: [{ name: login, match: POST /a, limits: [5/1m] }]";

  @TempDir Path folder;

  private Run run(String spec, String config, String... more) throws IOException {
    Path specFile = Files.writeString(folder.resolve("spec"), spec);
    Path configFile = Files.writeString(folder.resolve("levee.yaml"), config);
    Stream<String> usual = Stream.of("openapi", specFile.toString(), "-c", configFile.toString());
    return Run.levee(Stream.concat(usual, Stream.of(more)).toArray(String[]::new));
  }

  /** Read by other libraries than the command's own reader. */
  private static JsonNode tree(String text) {
    JsonMapper json = new JsonMapper();
    return text.startsWith("{") ? json.readTree(text) : json.valueToTree(new Yaml().load(text));
  }

  private static String read(String file) throws IOException {
    return Files.readString(TestData.project(file));
  }

  private static String spec(String... paths) {
    StringBuilder text = new StringBuilder("openapi: 3.0.3\npaths:\n");
    for (String path : paths) {
      text.append("  '" + path + "': { get: { responses: { 200: { description: ok } } } }\n");
    }
    return text.toString();
  }

  @Test
  void example() throws IOException {
    Run run = run(read("examples/openapi/shop.yaml"), read("examples/21-openapi.yaml"));
    assertThat(run.err())
        .isEqualTo("levee: warning: no limit covers GET /health, which is exempt\n");
    JsonNode out = tree(run.out());
    assertThat(out.at("/paths/~1health/get").propertyNames()).containsExactly("responses");
    assertThat(out.at("/paths/~1login/post/x-levee-limits/0"))
        .isEqualTo(
            tree(
                """
                {"name": "login", "description": "5 per 1m, sliding", "limit": 5,
                 "window_seconds": 60, "per": "ip"}"""));
    assertThat(out.at("/paths/~1login/post/responses/204/headers").propertyNames())
        .containsExactly(
            "X-RateLimit-Limit",
            "X-RateLimit-Remaining",
            "X-RateLimit-Reset",
            "RateLimit-Policy",
            "RateLimit");
    JsonNode item = out.at("/paths/~1items~1{id}/get");
    assertThat(item.get("responses").propertyNames())
        .containsExactly("200", "404", "401", "403", "429");
    assertThat(item.at("/x-levee-limits/0/plans/pro/limit").asInt()).isEqualTo(50_000);
    assertThat(item.at("/responses/429/description").asString())
        .contains(
            "`rate_limit_exceeded`", "600 per 1m", "`quota_exceeded`", "1000 per calendar month");
    assertThat(item.at("/responses/429/headers").has("Retry-After")).isTrue();
    assertThat(item.at("/responses/404").propertyNames()).containsExactly("$ref");
    assertThat(out.at("/components/responses/NotFound/headers").has("RateLimit")).isTrue();
    assertThat(out.findValuesAsString("$ref"))
        .allMatch(reference -> out.at(reference.substring(1)).isObject());
  }

  static Stream<String> layouts() throws IOException {
    Map<String, Object> plain =
        new Yaml()
            .load("{openapi: 3.1.0, paths: {/a: {post: {responses: {'200': {description: é}}}}}}");
    return Stream.of(
        new JsonObject(plain).encode() + "\n",
        new JsonObject(plain).encodePrettily().replace("  ", "\t") + "\n",
        """
        ---
        openapi: "3.0.3"   # 😀 stays
        x-long: 12345678901234567890.10
        paths:
            /a:
                post:
                    responses:
                        200:
                            description: |+
                                Kept

                        # after the last response
                    tags:
                    - a
        ...
        """,
        """
        openapi: 3.0.3
        paths:
          ? /a
          : post: {responses: {200: {description: ok,},}, tags: [a]}
        """,
        "openapi: 3.1.0\r\npaths:\r\n  /a:\r\n    post:\r\n      summary: none\r\n");
  }

  @ParameterizedTest
  @MethodSource("layouts")
  void onlyAddsAndCanTakeItsAdditionsBack(String spec) throws IOException {
    String once = run(spec, LOGIN).out();
    assertThat(tree(once).at("/paths/~1a/post/responses/429/headers/Retry-After").isObject())
        .isTrue();
    assertThat(once.startsWith("{")).isEqualTo(spec.startsWith("{"));
    assertThat(run(once, LOGIN).out()).isEqualTo(once);
    assertThat(run(once, LOGIN.replace("5/", "7/")).out())
        .isEqualTo(run(spec, LOGIN.replace("5/", "7/")).out());
    assertThat(run(once, "service: none").out()).isEqualTo(spec);
  }

  @Test
  void keepsEveryLineOfALargerDocument() throws IOException {
    String spec = read("docs/openapi.yaml");
    String once = SpecEdits.annotate(spec.getBytes(UTF_8), ConfigReader.parse("limits: [9/s]"));
    assertThat(tree(once).findValues("x-levee-limits")).hasSizeGreaterThan(10);
    assertThat(run(once, "service: none").out()).isEqualTo(spec);
  }

  @Test
  void anAliasDoesNotGetAnotherOperationsLimits() throws IOException {
    String spec =
        """
        openapi: 3.0.3
        paths:
          /a:
            post: &operation
              responses: &usual
                200: &ok { description: ok }
          /b:
            post: *operation
            put: { responses: { <<: *usual, 201: *ok } }
        """;
    String once = run(spec, LOGIN).out();
    assertThat(tree(once).at("/paths/~1a/post/responses").has("429")).isTrue();
    assertThat(tree(once).at("/paths/~1b")).isEqualTo(tree(spec).at("/paths/~1b"));
    assertThat(run(once, LOGIN).out()).isEqualTo(once);
    assertThat(run(spec, "limits: [9/s]").out()).contains("post: *operation");
  }

  @Test
  void theAppsOwnRefusalKeepsItsWordsAndTheConfigsFormIsUsed() throws IOException {
    String spec =
        """
        openapi: 3.0.3
        paths:
          /a:
            post:
              responses:
                429: { description: Ours, headers: { retry-after: { schema: { type: string } } } }
        """;
    String config =
        """
        limits: [9/s, 100/month]
        responses: { headers: per_window, codes: { quota_exceeded: { status: 402, body: Pay up } } }
        """;
    JsonNode responses = tree(run(spec, config).out()).at("/paths/~1a/post/responses");
    assertThat(responses.at("/429/description").asString()).isEqualTo("Ours");
    assertThat(responses.at("/429/headers").propertyNames())
        .contains("retry-after", "X-RateLimit-Limit-Second", "X-RateLimit-Reset-Month")
        .doesNotContain("Retry-After", "RateLimit");
    assertThat(responses.at("/429/content").propertyNames())
        .containsExactly("application/problem+json");
    assertThat(responses.at("/402/content").propertyNames()).containsExactly("text/plain");
  }

  /** A question mark follows a limit that only some requests of the operation meet. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /users/{id}       | users all
          /users/me         | me all
          /models/{name}    | big? all
          /reports/{id}.pdf | staff? reports? all
          /free             | ''
          /other            | query? all
          """)
  void findsTheLimitsOfAnOperation(String path, String limits) throws IOException {
    String config =
        """
        limits:
          - { name: query, rate: 1/s, when: { path: { prefix: /oth }, query: q } }
          - { name: all, rate: 9/s, unless: { path: { equals: /free } } }
          - { name: trial, rate: 1/s, mode: shadow }
        tiers:
          - { match: /users/me, limits: [{ name: me, rate: 1/s }] }
          - { match: "/users/{id}", limits: [{ name: users, rate: 1/s }] }
          - { match: /models/big, limits: [{ name: big, rate: 1/s }] }
          - { name: s, match: { path: /reports/**, header: X-Staff }, limits: [{ name: staff, rate: 1/s }] }
          - { match: /reports/*.pdf, limits: [{ name: reports, rate: 1/s }] }
        """;
    String spec =
        spec("/users/{id}", "/users/me", "/models/{name}", "/reports/{id}.pdf", "/free", "/other");
    Run run = run(spec, config);
    assertThat(run.err()).isEqualTo("levee: warning: no limit covers GET /free\n");
    assertThat(tree(run.out()).at("/paths").get(path).at("/get/x-levee-limits").valueStream())
        .map(limit -> limit.get("name").asString() + (limit.has("conditional") ? "?" : ""))
        .containsExactlyInAnyOrderElementsOf(
            limits.isEmpty() ? List.of() : List.of(limits.split(" ")));
  }

  @Test
  void warnsOfATierThatMatchesNothingAndOfWhatItCannotFollow() throws IOException {
    String spec =
        spec("/a")
            + "  /b: { $ref: other.yaml }\n"
            + "servers: [{ url: 'https://{host}/{v}/', variables: { v: { default: v2 } } }]";
    String config = LOGIN.replace("POST", "GET");
    Run run = run(spec, config, "--strict");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err())
        .contains("the tier login matches no operation", "/a was matched as /v2/a", "other.yaml");
    assertThat(run(spec, config, "--base-path", "/").err()).doesNotContain("tier", "no limit");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                             | it is empty
          swagger: "2.0"                 | convert it to OpenAPI 3.0 or 3.1
          openapi: 4.0.0                 | it is OpenAPI 4.0.0
          limits: [1/s]                  | it has no 'openapi' key
          {"openapi": "3.0.0",           | line 2 is not valid JSON
          openapi: [                     | is not valid YAML
          { openapi: 3.0.0, a: 1, a: 2 } | the key 'a' twice
          { openapi: 3.0.0, a: &x [*x] } | *x with no anchor
          """)
  void refusesWhatItCannotRead(String spec, String message) throws IOException {
    Run run = run(spec, LOGIN);
    assertThat(run.err()).contains(message);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.out()).isEmpty();
  }
}
