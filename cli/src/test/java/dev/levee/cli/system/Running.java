package dev.levee.cli.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A program in a process of its own, with its output and errors together in a file. */
final class Running implements AutoCloseable {
  private final Process process;
  private final Path output;

  Running(ProcessBuilder command, Path folder) throws IOException {
    output = Files.createTempFile(folder, "output", ".txt");
    process =
        command
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  String output() throws IOException {
    return Files.readString(output);
  }

  /** Waits for output that matches, and gives the pattern's first group. */
  String await(String pattern) throws IOException {
    Wait.until(
        pattern, () -> Pattern.compile(pattern).matcher(output()).find() || !process.isAlive());
    Matcher found = Pattern.compile(pattern).matcher(output());
    assertThat(found.find()).as("%s in:%n%s", pattern, output()).isTrue();
    return found.group(1);
  }

  List<ProcessHandle> children() {
    return process.descendants().toList();
  }

  void terminate() {
    process.destroy();
  }

  int exitStatus() throws InterruptedException {
    return process.waitFor();
  }

  @Override
  public void close() {
    children().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }
}
