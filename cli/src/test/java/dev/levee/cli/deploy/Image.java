package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.TestData;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A stage of {@code deploy/Dockerfile}, with the folder of this build that it would hold. */
record Image(String target, String instructions) {
  static Image of(String target) {
    Matcher stage =
        Pattern.compile("(?ms)^FROM \\S+ AS " + target + "$(.*?)(?=^FROM|\\z)")
            .matcher(Documents.text(TestData.project("deploy/Dockerfile")));
    assertThat(stage.find()).as("a stage named " + target).isTrue();
    return new Image(target, stage.group(1));
  }

  Path installation() {
    return TestData.project(find("COPY --from=build /src/(\\S+) /opt/levee"));
  }

  /** What the engine runs for these arguments. */
  List<String> command(List<String> arguments) {
    List<String> entrypoint = Documents.strings(Documents.json(of("base").find("ENTRYPOINT (.*)")));
    return Stream.concat(entrypoint.stream(), arguments.stream()).toList();
  }

  String user() {
    return find("USER (\\d+)");
  }

  private String find(String pattern) {
    Matcher found = Pattern.compile(pattern).matcher(instructions);
    assertThat(found.find()).as("%s in stage %s", pattern, target).isTrue();
    return found.group(1);
  }
}
