package dev.levee.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.RequestTarget;
import dev.levee.core.match.Inspection;
import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InspectionOnRealLogsTest {
  private static final Pattern LINE = Pattern.compile("(?m)^(\\S+) [^\"\\n]*\"\\S+ (\\S+)");

  @ParameterizedTest
  @ValueSource(strings = {"wordpress-2025.log", "blog-2015.log"})
  void noInnocentClientIsFlagged(String log) throws IOException {
    JsonArray innocent =
        new JsonObject(Files.readString(TestData.outside("logs/labels.json")))
            .getJsonObject(log)
            .getJsonArray("innocent");
    List<String> targets =
        LINE.matcher(Files.readString(TestData.outside("logs/" + log), ISO_8859_1))
            .results()
            .filter(line -> innocent.contains(line.group(1)))
            .map(line -> line.group(2))
            .toList();
    assertThat(targets)
        .hasSizeGreaterThan(100)
        .noneMatch(
            target ->
                Stream.of(Inspection.values())
                    .anyMatch(kind -> kind.finds(RequestTarget.parse(target))));
  }
}
