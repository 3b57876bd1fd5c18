package dev.levee.core.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.levee.core.yaml.Document;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** Holds the JSON Schema and the configuration page to what the readers really take. */
class SchemaTest {
  private static final Path ROOT = Path.of(System.getProperty("levee.root"));
  private static final String TEXT = read(ROOT.resolve("docs/levee.schema.json"));
  private static final JsonNode JSON = new JsonMapper().readTree(TEXT);
  private static final Schema SCHEMA =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
          .getSchema(TEXT, InputFormat.JSON);
  private static final String EVERY_KEY =
      read(ROOT.resolve("core/src/test/resources/every-key.yaml"));
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```ya?ml\\n(.*?)^```");
  private static final Pattern FOREIGN =
      Pattern.compile(
          "(?m)\\A# not a Levee config|^(apiVersion|services|spec|scrape_configs|resources|components|levee):");

  @Test
  void theSchemaHasExactlyTheKeysOfTheReaders() {
    Document document = Document.of("every-key.yaml", EVERY_KEY);
    assertThat(ConfigReader.read(document).config()).as("%s", document.diagnostics()).isNotNull();
    Set<JsonNode> reached = new HashSet<>();
    document
        .knownKeys()
        .forEach(
            (path, keys) -> {
              List<JsonNode> maps =
                  mapsAt(path).stream().filter(map -> map.has("properties")).toList();
              assertThat(maps).as("the schema of '%s'", path).hasSize(1);
              assertThat(maps.get(0).get("properties").propertyNames())
                  .as("the keys of '%s'", path)
                  .containsExactlyInAnyOrderElementsOf(keys);
              reached.add(maps.get(0).get("properties"));
            });
    assertThat(everyMap(JSON)).allMatch(reached::contains);
  }

  @Test
  void theConfigurationPageListsEveryKeyWithTheSchemasDefault() {
    String page = read(ROOT.resolve("docs/configuration.md"));
    everyMap(JSON).stream()
        .filter(map -> !map.has("rate_limit_exceeded"))
        .flatMap(map -> map.properties().stream())
        .forEach(
            key -> {
              JsonNode given = key.getValue().get("default");
              String shown =
                  given == null
                      ? ""
                      : " | `"
                          + (given.isArray()
                              ? given.toString().replace("\"", "").replace(",", ", ")
                              : given.asString())
                          + "` |";
              assertThat(
                      page.contains(key.getKey() + "`" + shown)
                          || (given == null && page.contains(key.getKey() + ".")))
                  .as("%s%s", key.getKey(), shown)
                  .isTrue();
            });
  }

  @Test
  void writingADefaultOutChangesNothing() {
    YAMLMapper yaml = new YAMLMapper();
    String base =
        "{redis: {url: 'redis://r'}, kafka: {bootstrap: 'k:1'}, clients: {jwt: {secret: s}}, detector: {webhook: {url: 'http://w'}}}";
    ObjectNode full = (ObjectNode) yaml.readTree(base);
    for (String path :
        List.of(
            "",
            "proxy",
            "memory",
            "log",
            "redis",
            "kafka",
            "detector",
            "detector.webhook",
            "detector.repeat_offenders",
            "detector.tightening",
            "clients",
            "clients.subnet",
            "clients.api_key",
            "clients.jwt",
            "clients.jwt.claims")) {
      ObjectNode section = path.isEmpty() ? full : full.withObject("/" + path.replace('.', '/'));
      mapsAt(path).get(0).get("properties").properties().stream()
          .filter(key -> key.getValue().has("default"))
          .forEach(key -> section.set(key.getKey(), key.getValue().get("default")));
    }
    assertThat(ConfigReader.parse(full.toString()))
        .usingRecursiveComparison()
        .ignoringFields("digest", "rules.responses", "rules.untiered", "rules.exempt")
        .isEqualTo(ConfigReader.parse(base));
  }

  @Test
  void theSchemaRefusesAnUnknownKeyOrValue() {
    assertThat(SCHEMA.validate("limits: [{ rat: 1/s }]", InputFormat.YAML)).isNotEmpty();
    assertThat(SCHEMA.validate("limits: [{ rate: 1/s, algorithm: slide }]", InputFormat.YAML))
        .isNotEmpty();
    assertThat(SCHEMA.validate(EVERY_KEY, InputFormat.YAML)).isEmpty();
  }

  @TestFactory
  Stream<DynamicTest> everyExampleFitsTheSchema() throws IOException {
    return files("examples", ".yaml").stream()
        .map(
            file ->
                DynamicTest.dynamicTest(
                    file.getFileName().toString(),
                    () -> assertThat(SCHEMA.validate(read(file), InputFormat.YAML)).isEmpty()));
  }

  @TestFactory
  Stream<DynamicTest> everyConfigInTheDocsLoadsWithNoWarning() throws IOException {
    return Stream.concat(Stream.of(ROOT.resolve("README.md")), files("docs", ".md").stream())
        .flatMap(
            page ->
                BLOCK
                    .matcher(read(page))
                    .results()
                    .map(block -> block.group(1))
                    .filter(block -> !FOREIGN.matcher(block).find())
                    .map(
                        block ->
                            DynamicTest.dynamicTest(
                                page.getFileName().toString(), () -> loads(page, block))));
  }

  private static void loads(Path page, String block) {
    String filled = block.replaceAll("\\$\\{\\w+}", "0123456789abcdef0123456789abcdef");
    assertThat(ConfigReader.read(Document.of(page.toString(), filled)).findings())
        .as(block)
        .isEmpty();
    assertThat(SCHEMA.validate(filled, InputFormat.YAML)).as(block).isEmpty();
  }

  /** The forms that are maps, at a dotted path. */
  private static List<JsonNode> mapsAt(String path) {
    List<JsonNode> maps = List.of(JSON);
    for (String key : path.isEmpty() ? new String[0] : path.split("\\.", -1)) {
      maps =
          maps.stream()
              .map(
                  map ->
                      map.path("properties").has(key)
                          ? map.get("properties").get(key)
                          : map.path("additionalProperties"))
              .flatMap(SchemaTest::forms)
              .distinct()
              .toList();
    }
    return maps;
  }

  private static Stream<JsonNode> forms(JsonNode schema) {
    if (schema.has("$ref")) {
      return forms(JSON.at(schema.get("$ref").asString().substring(1)));
    } else if (schema.has("anyOf")) {
      return schema.get("anyOf").valueStream().flatMap(SchemaTest::forms);
    } else if (schema.has("items")) {
      return forms(schema.get("items"));
    }
    return schema.has("additionalProperties") ? Stream.of(schema) : Stream.empty();
  }

  /** The keys of each map that has fixed ones. */
  private static List<JsonNode> everyMap(JsonNode schema) {
    List<JsonNode> maps = new ArrayList<>();
    if (schema.has("properties") && schema.has("additionalProperties")) {
      maps.add(schema.get("properties"));
    }
    schema.forEach(child -> maps.addAll(everyMap(child)));
    return maps;
  }

  private static List<Path> files(String folder, String suffix) throws IOException {
    try (Stream<Path> files = Files.list(ROOT.resolve(folder))) {
      return files.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
    }
  }

  private static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
