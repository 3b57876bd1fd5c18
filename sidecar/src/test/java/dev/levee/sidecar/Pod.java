package dev.levee.sidecar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.net.Endpoint;
import dev.levee.fixture.Caller;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Overrides;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** An app and its sidecar, whose config is a file. */
final class Pod implements AutoCloseable {
  final TestApp app = new TestApp();
  final Sidecar sidecar;
  final Caller client;
  final Caller admin;

  /** Takes the ports and the upstream as flags, so any file is a whole config. */
  Pod(Path file) {
    Endpoint anyPort = new Endpoint("127.0.0.1", 0);
    ConfigFile source =
        ConfigFile.at(file)
            .with(
                config ->
                    new Overrides(
                            anyPort,
                            anyPort,
                            config.upstream().servers().isEmpty()
                                ? List.of(URI.create(app.url()))
                                : null,
                            null,
                            null)
                        .apply(config));
    sidecar = Sidecar.start(source.load(new PrintWriter(System.err, true, UTF_8)), source);
    client = Caller.of(sidecar.address().port());
    admin = Caller.of(sidecar.adminAddress().port());
  }

  static Pod of(Path folder, String config) throws IOException {
    return new Pod(Files.writeString(folder.resolve("levee.yaml"), config));
  }

  void awaitMetric(String name, double value) {
    Wait.untilAsserted(() -> assertThat(admin.metric(name)).as(name).isEqualTo(value));
  }

  @Override
  public void close() {
    app.release();
    sidecar.close();
    app.close();
  }
}
