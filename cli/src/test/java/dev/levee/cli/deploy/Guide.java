package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.TestData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files that docs/deployment.md shows. Each starts with a comment that gives its path. */
final class Guide {
  private Guide() {}

  static void write(Path folder, String... paths) throws IOException {
    String guide = Documents.text(TestData.project("docs/deployment.md"));
    for (String path : paths) {
      Matcher file =
          Pattern.compile("(?s)```yaml\n# " + Pattern.quote(path) + "\n(.*?)```").matcher(guide);
      assertThat(file.find()).as("the guide shows " + path).isTrue();
      Files.createDirectories(folder.resolve(path).getParent());
      Files.writeString(folder.resolve(path), file.group(1));
    }
  }
}
