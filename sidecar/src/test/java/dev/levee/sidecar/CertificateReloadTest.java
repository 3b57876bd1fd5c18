package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CertificateReloadTest {
  @TempDir Path folder;

  @Test
  void aRenewedCertificateIsServedAndABrokenOneIsNot() throws IOException {
    String openssl = Tools.require("openssl").toString();
    issue(openssl, "first");
    try (Pod pod = Pod.of(folder, "tls: { cert: cert.pem, key: key.pem }")) {
      Supplier<String> served =
          () ->
              Tools.run(openssl, "s_client", "-connect", pod.sidecar.address().toString()).output();
      Files.writeString(folder.resolve("cert.pem"), "-----BEGIN CERT");
      pod.awaitMetric("levee_certificate_failing", 1);
      assertThat(served.get()).containsPattern("subject=CN ?= ?first");

      issue(openssl, "second");
      Wait.untilAsserted(() -> assertThat(served.get()).containsPattern("subject=CN ?= ?second"));
      pod.awaitMetric("levee_certificate_failing", 0);
    }
  }

  private void issue(String openssl, String name) {
    Tools.Result made =
        Tools.run(
            openssl,
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-subj",
            "/CN=" + name,
            "-keyout",
            folder.resolve("key.pem").toString(),
            "-out",
            folder.resolve("cert.pem").toString());
    assertThat(made.status()).as(made.output()).isZero();
  }
}
