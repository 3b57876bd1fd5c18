package dev.levee.cli.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.net.Endpoint;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DetectorLocationTest {
  @TempDir Path home;

  @Test
  void withNothingGivenItIsTheUsualPortAndTheEnvironmentsToken() {
    assertThat(find(null, null, "LEVEE_TOKEN", "mine"))
        .isEqualTo(new DetectorLocation("http://127.0.0.1:9181", "mine"));
    assertThat(find(null, null, "LEVEE_URL", "levee.example:80/ops/"))
        .isEqualTo(new DetectorLocation("http://levee.example:80/ops", null));
    assertThatThrownBy(() -> find("ftp://levee.example", null))
        .hasMessageContaining("not a detector's URL");
  }

  @Test
  void aLocalSystemIsFoundAndItsTokenGoesNowhereElse() throws IOException {
    try (DiscoveryFile one = light(7001, "first")) {
      assertThat(find(null, null, "LEVEE_TOKEN", "for another"))
          .isEqualTo(new DetectorLocation("http://127.0.0.1:7001", "first"));
      assertThat(find("https://levee.example", null).token()).isNull();
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(files().get(0))))
          .isEqualTo("rw-------");

      try (DiscoveryFile two = light(7002, "second")) {
        assertThatThrownBy(() -> find(null, null))
            .hasMessageContainingAll("--url", ":7001", ":7002");
        assertThat(find("localhost:7002", null).token()).isEqualTo("second");
      }
    }
    assertThat(files()).isEmpty();
  }

  @Test
  void theFileOfAKilledSystemIsIgnoredAndRemoved() throws IOException {
    try (DiscoveryFile beacon = light(7001, "first")) {
      Path file = files().get(0);
      Files.writeString(file, new JsonObject(Files.readString(file)).put("started", 1).encode());

      assertThat(find(null, null).url()).isEqualTo(DetectorLocation.USUAL_URL);
      assertThat(files()).isEmpty();
    }
  }

  @Test
  void aConfigGivesBothWithoutTheRestOfItsVariables() throws IOException {
    Path config =
        Files.writeString(
            home.resolve("levee.yaml"),
            "redis: ${UNSET}\ndetector:\n  listen: 0.0.0.0:7003\n  token: ${OWN}\n");
    assertThat(find(null, config, "OWN", "written"))
        .isEqualTo(new DetectorLocation("http://127.0.0.1:7003", "written"));

    Files.writeString(config, "detector:\n  listen: here\n");
    assertThatThrownBy(() -> find(null, config)).hasMessageContaining("levee.yaml:2:");
  }

  private DiscoveryFile light(int port, String token) {
    return DiscoveryFile.light(
        Map.of("HOME", home.toString()), new Endpoint("0.0.0.0", port), token);
  }

  private DetectorLocation find(String url, Path config, String... variable) {
    Map<String, String> environment = new HashMap<>(Map.of("HOME", home.toString()));
    if (variable.length > 0) {
      environment.put(variable[0], variable[1]);
    }
    return DetectorLocation.find(url, null, config, environment);
  }

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(home.resolve(".local/state/levee/running"))) {
      return files.toList();
    }
  }
}
