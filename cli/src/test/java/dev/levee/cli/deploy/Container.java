package dev.levee.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.TestData;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Stands in for a container: its command as a local process, with its mounts in a folder of its
 * own.
 */
final class Container implements AutoCloseable {
  /**
   * @param host the name of its network namespace, which the containers of a pod share
   * @param image null unless it is one of Levee's
   * @param mounts the files of each mounted folder, by where it is mounted
   */
  record Spec(
      String name,
      String host,
      Image image,
      List<String> command,
      Map<String, String> environment,
      Map<String, Map<String, String>> mounts) {}

  private final Spec spec;
  private final Network network;
  private final Path root;
  private final Pattern paths;
  private Process process;

  Container(Spec spec, Network network, Path folder) throws IOException {
    this.spec = spec;
    this.network = network;
    root = folder.resolve(spec.name());
    paths =
        Pattern.compile(
            Stream.concat(Stream.of("/tmp"), spec.mounts().keySet().stream())
                .collect(Collectors.joining("|", "(?<![\\w./])(", ")\\b")));
    Files.createDirectories(file("/tmp"));
    for (var mount : spec.mounts().entrySet()) {
      Path target = Files.createDirectories(file(mount.getKey()));
      for (var file : mount.getValue().entrySet()) {
        Files.writeString(target.resolve(file.getKey()), translate(file.getValue()));
      }
    }
  }

  Path file(String path) {
    return root.resolve(path.substring(1));
  }

  void start() throws IOException {
    process =
        command(spec.command())
            .redirectErrorStream(true)
            .redirectOutput(file("/log").toFile())
            .start();
  }

  /** Runs another command in it, to its end. */
  Tools.Result exec(List<String> command) {
    return Tools.run(command(command));
  }

  /** Waits for a condition, and fails with the log if time runs out or the process ends first. */
  void await(String what, Callable<Boolean> condition) {
    try {
      Wait.until(spec.name() + ": " + what, () -> !process.isAlive() || condition.call());
    } catch (AssertionError late) {
      throw new AssertionError(late.getMessage() + "\n" + log(), late);
    }
    assertThat(process.isAlive()).as(this::log).isTrue();
  }

  String log() {
    return Documents.text(file("/log"));
  }

  @Override
  public void close() {
    if (process != null) {
      List<ProcessHandle> children = process.descendants().toList();
      process.destroyForcibly().onExit().join();
      children.forEach(ProcessHandle::destroyForcibly);
    }
  }

  private ProcessBuilder command(List<String> words) {
    Path program =
        switch (words.get(0)) {
          case "levee" -> spec.image().installation().resolve("bin/levee");
          case "levee-ready" -> TestData.project("deploy/image/levee-ready");
          default -> Tools.require(words.get(0));
        };
    ProcessBuilder command =
        new ProcessBuilder(
            Stream.concat(
                    Stream.of(program.toString()), words.stream().skip(1).map(this::translate))
                .toList());
    command.environment().keySet().retainAll(Set.of("PATH"));
    command.environment().putAll(spec.environment());
    command
        .environment()
        .putAll(
            Map.of(
                "JAVA_HOME",
                    System.getProperty("levee.image.java", System.getProperty("java.home")),
                "LEVEE_JAVA_OPTS", "-XX:TieredStopAtLevel=1",
                "HOME", root.toString(),
                "TMPDIR", file("/tmp").toString()));
    return command.directory(root.toFile());
  }

  private String translate(String text) {
    return paths
        .matcher(network.translate(spec.host(), text))
        .replaceAll(path -> Matcher.quoteReplacement(file(path.group()).toString()));
  }
}
