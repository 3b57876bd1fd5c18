package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.verdict.Gate;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Section;
import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Plays every story through real gates, the event format and the real scenarios. */
class StoriesTest {
  private static final Path FOLDER =
      TestData.project("detector/src/test/resources/dev/levee/detector/scenario/stories");

  @TestFactory
  Stream<DynamicTest> stories() throws IOException {
    String config =
        Files.readString(
            TestData.project("cli/src/main/resources/dev/levee/cli/local/default.yaml"));
    Section shared =
        Document.of("shared.yaml", Files.readString(FOLDER.resolve("shared.yaml")))
            .root()
            .section("headers", "lists");
    List<Story> stories = new ArrayList<>();
    for (String file :
        FOLDER
            .toFile()
            .list((folder, name) -> name.endsWith(".yaml") && !name.equals("shared.yaml"))) {
      Document document = Document.of(file, Files.readString(FOLDER.resolve(file)));
      stories.addAll(document.root().each(node -> Story.read(node, shared, config)));
      assertThat(document.diagnostics()).isEmpty();
    }
    assertThat(stories).isNotEmpty();
    return stories.stream()
        .map(story -> DynamicTest.dynamicTest(story.name(), () -> new Performance(story).check()));
  }

  /** The pods of one story, with their shared stores and their detector. */
  private static final class Performance {
    private final Story story;
    private final List<Gate> pods = new ArrayList<>();
    private final List<String> records = new ArrayList<>();
    private final DecisionTable decisions;
    private final InMemoryDetector detector;
    private final List<Decision> blocks = new ArrayList<>();
    private long nowMillis = Watch.START;

    Performance(Story story) {
      this.story = story;
      Config config = ConfigReader.parse(story.config());
      InstantSource clock = () -> Instant.ofEpochMilli(nowMillis);
      decisions = new DecisionTable(clock, 1000);
      detector =
          new InMemoryDetector(
              new DetectionSettings(
                  config.service(), config.detector(), config.rules()::neverBlocks),
              this::found);
      Gate.Dependencies shared =
          new Gate.Dependencies(
              new MemoryStore(clock, 10_000),
              decisions,
              ApiKeyLookup.NONE,
              JwtVerifier.NONE,
              new KeyedHash("secret"),
              this::publish,
              clock);
      IntStream.range(0, story.pods()).forEach(pod -> pods.add(new Gate(config, shared)));
    }

    void check() {
      for (int i = 0; i < story.steps().size(); i++) {
        Story.Step step = story.steps().get(i);
        nowMillis = Watch.START + step.offsetMillis();
        PlayedStep played = new PlayedStep(step);
        pods.get(i % pods.size()).judge(played);
        if (step.gets() != 0) {
          assertThat(played.status).as("%s", step).isEqualTo(step.gets());
        }
      }
      assertThat(blocks.stream().map(Decision::target).distinct())
          .as("%s: %s", story.name(), blocks)
          .containsExactlyInAnyOrderElementsOf(story.blocked());
      if (story.by() != null) {
        assertThat(blocks).extracting(Decision::scenario).contains(story.by());
      }
      if (story.warns() != null) {
        assertThat(pods.get(0).warnings(0))
            .anyMatch(warning -> warning.message().contains(story.warns()));
      }
      story
          .hidden()
          .forEach(
              secret ->
                  assertThat(records).isNotEmpty().noneMatch(record -> record.contains(secret)));
    }

    private void publish(Event event) {
      byte[] record = EventFormat.encode(event);
      records.add(new String(record, UTF_8));
      assertThat(detector.read(record, nowMillis)).isEqualTo(ClientStage.ReadResult.ACCEPTED);
    }

    private void found(AttackRecord.Attack attack) {
      records.add(new String(AttackFormat.encode(attack), UTF_8));
      decisions.add(attack.decision());
      if (attack.action() == Decision.Action.BLOCK) {
        blocks.add(attack.decision());
      }
    }
  }
}
