package dev.levee.cli.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.ConfigReader;
import dev.levee.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataFolderTest {
  @TempDir Path parent;

  @Test
  void theTokenAndAnEditedConfigOutliveARestart() throws IOException {
    Path folder = parent.resolve("new/data");
    String token;
    try (DataFolder data = DataFolder.open(folder)) {
      token = data.token();
      assertThat(ConfigReader.read(data.config(), Map.of()).findings()).isEmpty();
      Files.writeString(data.config(), "limits: [1/s]\n");
    }
    try (DataFolder data = DataFolder.open(folder)) {
      assertThat(data.token()).isEqualTo(token).hasSize(32);
      assertThat(data.config()).hasContent("limits: [1/s]");
    }
    assertThat(
            PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("token"))))
        .isEqualTo("rw-------");
  }

  @Test
  void aFolderOfOtherThingsIsLeftAlone() throws IOException {
    Path notes = Files.writeString(parent.resolve("notes.txt"), "mine");
    assertThatThrownBy(() -> DataFolder.open(parent))
        .isInstanceOf(Failure.class)
        .hasMessageContaining("not a Levee data folder");
    assertThat(parent.toFile().listFiles()).containsExactly(notes.toFile());
  }

  @Test
  void aLaterFormatIsRefusedAndKept() throws IOException {
    Path marker = Files.writeString(parent.resolve("FORMAT"), "levee-data 2\n");
    assertThatThrownBy(() -> DataFolder.open(parent))
        .isInstanceOf(Failure.class)
        .hasMessageContaining("'levee-data 2'");
    assertThat(marker).hasContent("levee-data 2");
  }
}
