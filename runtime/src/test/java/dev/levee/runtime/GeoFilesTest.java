package dev.levee.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.ConfigReader;
import dev.levee.core.geo.GeoLookup;
import dev.levee.fixture.GeoDatabaseWriter;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GeoFilesTest {
  private static final String ADDRESS = "192.0.2.7";

  private final Vertx vertx = Vertx.vertx();
  private final Metrics metrics = new Metrics("shop", "sidecar");
  private final GeoFiles files = new GeoFiles(vertx, metrics);
  @TempDir Path folder;

  @AfterEach
  void stop() {
    files.close();
    vertx.close().await();
  }

  private GeoLookup lookup(String name) {
    String config = "clients: { geo: '" + folder.resolve(name) + "' }\nexempt: { country: SE }";
    return ConfigReader.parse(config).rules().clients().geo();
  }

  private void replace(Map<String, ?> record) throws IOException {
    Path next = new GeoDatabaseWriter().add("192.0.2.0/24", record).write(folder.resolve("next"));
    Files.move(next, folder.resolve("a.mmdb"), StandardCopyOption.ATOMIC_MOVE);
  }

  private double failing() {
    return metrics.registry().get("levee.geo.databases.failing").gauge().value();
  }

  @Test
  void followsAReplacedFileAndKeepsTheLastGoodOne() throws IOException {
    replace(Map.of("country", "SE"));
    GeoLookup lookup = lookup("a.mmdb");
    files.follow(lookup, true);
    assertThat(lookup.find(ADDRESS)).hasToString("SE");
    assertThat(files.refresh()).isFalse();

    replace(Map.of("country", "NO"));
    files.refresh();
    assertThat(lookup.find(ADDRESS)).hasToString("NO");

    Files.writeString(folder.resolve("a.mmdb"), "half a download");
    files.refresh();
    assertThat(failing()).isOne();
    replace(Map.of("asn", 64496));
    files.refresh();
    assertThat(failing()).isOne();
    Files.delete(folder.resolve("a.mmdb"));
    GeoLookup reloaded = lookup("a.mmdb");
    files.follow(reloaded, true);
    assertThat(reloaded.find(ADDRESS)).hasToString("NO");

    replace(Map.of("country", "FI"));
    files.refresh();
    assertThat(reloaded.find(ADDRESS)).hasToString("FI");
    assertThat(failing()).isZero();
  }

  @Test
  void aConfigWhoseFileIsMissingIsRefusedOnlyWhereItsRulesApply() throws IOException {
    GeoLookup lookup = lookup("a.mmdb");
    assertThatThrownBy(() -> files.follow(lookup, true)).hasMessageContaining("a.mmdb");
    files.follow(lookup, false);
    replace(Map.of("country", "SE"));
    files.refresh();
    assertThat(lookup.find(ADDRESS)).hasToString("SE");
  }
}
