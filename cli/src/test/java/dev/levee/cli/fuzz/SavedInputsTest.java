package dev.levee.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs the fuzzer's seeds, and the inputs that once broke a parser. */
class SavedInputsTest {
  @ParameterizedTest
  @EnumSource(Parser.class)
  void everySavedInputHolds(Parser parser) throws IOException {
    try (Stream<Path> files =
        Files.list(
            TestData.project(
                "cli/src/test/resources/fuzz/" + parser.name().toLowerCase(Locale.ROOT)))) {
      assertThat(files)
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThatCode(() -> parser.feed(Files.readAllBytes(file)))
                      .as("%s", file)
                      .doesNotThrowAnyException());
    }
  }
}
