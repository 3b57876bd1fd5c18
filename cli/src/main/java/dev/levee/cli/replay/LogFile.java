package dev.levee.cli.replay;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.cli.accesslog.LogFormats;
import dev.levee.runtime.Failure;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** One log, read an entry ahead so that several can be merged by time. */
final class LogFile implements AutoCloseable {
  static final String STANDARD_INPUT = "-";

  private final String name;
  private final Summary summary;
  private final Lines lines;
  private final LogFormats formats;
  private long lineNumber;
  private @Nullable LogEntry head;

  LogFile(String path, LogFormats formats, Summary summary) {
    this.name = path.equals(STANDARD_INPUT) ? "standard input" : path;
    this.formats = formats;
    this.summary = summary;
    try {
      if (Files.isDirectory(Path.of(path))) {
        throw new IOException("it is a folder; name the logs in it");
      }
      lines = new Lines(path.equals(STANDARD_INPUT) ? System.in : open(path));
    } catch (IOException e) {
      throw Failure.usage(
          "cannot read "
              + name
              + ": "
              + (e instanceof EOFException ? "it is cut short" : Failure.reason(e)));
    }
    advance();
  }

  /** A FileInputStream, because Files.newInputStream fails on the pipe of {@code <(command)}. */
  private static InputStream open(String path) throws IOException {
    if (!Files.isReadable(Path.of(path))) {
      throw new IOException(Files.exists(Path.of(path)) ? "permission denied" : "no such file");
    }
    return new FileInputStream(path);
  }

  /** Null at the end. */
  @Nullable LogEntry head() {
    return head;
  }

  void advance() {
    head = null;
    try {
      for (String line = lines.next(); line != null; line = lines.next()) {
        lineNumber++;
        if (!line.isEmpty() && !formats.readHeader(line)) {
          summary.lines++;
          head = formats.parse(line);
          if (head != null) {
            return;
          }
          summary.skip(name + ":" + lineNumber, line);
        }
      }
    } catch (EOFException | ZipException e) {
      summary.damaged.add(
          name + " is damaged or cut short after line " + lineNumber + "; the rest was not read");
    } catch (IOException e) {
      throw Failure.of("cannot read " + name + ": " + Failure.reason(e), e);
    }
  }

  @Override
  public void close() {
    try {
      lines.close();
    } catch (IOException e) {
      throw Failure.of("cannot close " + name + ": " + Failure.reason(e), e);
    }
  }
}
