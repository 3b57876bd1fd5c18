package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.levee.fixture.Tools;
import io.vertx.core.http.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** h2spec, the conformance suite for HTTP/2 and HPACK. Its binary comes in a Maven artifact. */
class H2specTest extends ProxyRig {
  @TempDir Path folder;

  @Test
  void passesInCleartext() throws IOException {
    start(local(startApp()), null);
    assertPasses("--tls=false");
  }

  @Test
  void passesOverTls() throws IOException {
    start(local(startApp()), TlsTest.issue(folder, "h2spec"));
    assertPasses("--tls");
  }

  /** The flow-control cases need a body of a few bytes. */
  private int startApp() {
    HttpServer app =
        vertx
            .createHttpServer()
            .requestHandler(
                request -> request.end().onSuccess(end -> request.response().end("a short body")));
    return await(app.listen(0, "127.0.0.1")).actualPort();
  }

  private void assertPasses(String tls) throws IOException {
    String port = Integer.toString(proxy.port());
    Tools.Result result =
        Tools.run(h2spec(), "-h", "127.0.0.1", "-p", port, tls, "--insecure", "--timeout", "10");
    String output = result.output();
    assertThat(output.substring(Math.max(0, output.indexOf("Failures:"))))
        .contains("145 tests, 145 passed, 0 skipped, 0 failed");
  }

  private String h2spec() throws IOException {
    assumeTrue(
        System.getProperty("os.name").equals("Linux")
            && System.getProperty("os.arch").equals("amd64"),
        "the h2spec binary is for Linux on amd64");
    Path archive = folder.resolve("h2spec.tar.gz");
    try (InputStream in =
        getClass().getResourceAsStream("/h2spec/2.2.0/h2spec_linux_amd64.tar.gz")) {
      Files.copy(in, archive);
    }
    Tools.Result unpacked =
        Tools.run(
            Tools.require("tar").toString(), "-xzf", archive.toString(), "-C", folder.toString());
    assertThat(unpacked.status()).as(unpacked.output()).isZero();
    return folder.resolve("h2spec").toString();
  }
}
