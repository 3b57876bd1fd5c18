package dev.levee.cli.system;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Ports;
import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the tutorial's commands in order, on free ports. Each line of a {@code text} block must be
 * in the output of the commands before it, with an ellipsis for any text.
 */
class TutorialIT {
  private static final Pattern STEP =
      Pattern.compile("(?ms)^```sh\\n(.*?)^```\\n(?:\\n```text\\n(.*?)^```)?");

  @TempDir Path folder;

  @Test
  void everyCommandDoesWhatTheTutorialSays() throws Exception {
    Stream.of("bash", "curl", "python3").forEach(Tools::require);
    Files.createSymbolicLink(folder.resolve("examples"), TestData.project("examples"));
    int app = Ports.free();
    int traffic = Ports.free();
    int admin = Ports.free();
    String page =
        Files.readString(TestData.project("docs/tutorial.md"))
            .replace("3000", Integer.toString(app))
            .replace(":8080", ":" + traffic)
            .replace(":9180", ":" + admin)
            .replace(
                "levee up --config levee.yaml",
                "levee up --config levee.yaml --listen 127.0.0.1:%d --admin-listen 127.0.0.1:%d --console-listen 127.0.0.1:0"
                    .formatted(traffic, admin));
    List<MatchResult> steps = STEP.matcher(page).results().toList();
    assertThat(steps).hasSizeGreaterThan(9);
    List<Running> terminals = new ArrayList<>();
    try {
      for (MatchResult step : steps) {
        String commands = step.group(1);
        String shown = requireNonNullElse(step.group(2), "");
        if (commands.contains("levee up") || commands.contains("http.server")) {
          Running terminal = start(commands);
          terminals.add(terminal);
          terminal.await(
              shown.isEmpty() ? "(Serving HTTP)" : "(" + Pattern.quote(shown.strip()) + ")");
        } else {
          // Events and reloads take a moment, in which a reader would try again too.
          Wait.untilAsserted(() -> check(commands, shown));
        }
      }
    } finally {
      terminals.forEach(Running::close);
    }
  }

  private void check(String commands, String shown) throws IOException, InterruptedException {
    try (Running shell = start(commands)) {
      assertThat(shell.exitStatus()).as(commands + shell.output()).isZero();
      String output = shell.output();
      shown
          .lines()
          .forEach(
              line ->
                  assertThat(output).containsPattern(Pattern.quote(line).replace("…", "\\E.*\\Q")));
    }
  }

  private Running start(String commands) throws IOException {
    ProcessBuilder shell = new ProcessBuilder("bash", "-ec", commands);
    Map<String, String> environment = shell.environment();
    environment.put(
        "PATH", TestData.project("cli/target/levee/bin") + ":" + environment.get("PATH"));
    environment.put("PYTHONUNBUFFERED", "1");
    Stream.of("TMPDIR", "XDG_RUNTIME_DIR", "XDG_STATE_HOME")
        .forEach(name -> environment.put(name, folder.toString()));
    return new Running(shell, folder);
  }
}
