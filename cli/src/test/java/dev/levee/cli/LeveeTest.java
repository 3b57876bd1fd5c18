package dev.levee.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class LeveeTest {
  static Stream<String> commands() {
    return withSubcommands(Levee.commandLine()).map(line -> line.getCommandSpec().qualifiedName());
  }

  private static Stream<CommandLine> withSubcommands(CommandLine line) {
    return Stream.concat(
        Stream.of(line),
        line.getSubcommands().values().stream().flatMap(LeveeTest::withSubcommands));
  }

  @ParameterizedTest
  @MethodSource("commands")
  void helpHasAnExample(String command) {
    Run help =
        Run.levee(Stream.of((command + " --help").split(" ", -1)).skip(1).toArray(String[]::new));
    assertThat(help.status()).isZero();
    assertThat(help.out()).containsPattern("(?s)\nExamples?:\n.*" + command);
  }

  @Test
  void aMisspeltCommandGetsASuggestionAndStatus2() {
    Run run = Run.levee("completon");
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("levee completion", "levee --help").doesNotContain("Exception");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void noCommandIsWrongUsage() {
    assertThat(Run.levee().status()).isEqualTo(2);
  }

  @Test
  void bashCompletesACommand(@TempDir Path folder) throws IOException {
    Path script = Files.writeString(folder.resolve("levee.bash"), Run.levee("completion").out());
    Tools.Result completed =
        Tools.run(
            Tools.require("bash").toString(),
            "-c",
            "source \"$0\"; COMP_WORDS=(levee compl); COMP_CWORD=1; COMP_LINE='levee compl'; _complete_levee; echo ${COMPREPLY[*]}",
            script.toString());
    assertThat(completed.output()).endsWith("completion\n");
  }
}
