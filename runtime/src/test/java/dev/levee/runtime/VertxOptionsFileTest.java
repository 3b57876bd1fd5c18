package dev.levee.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.ProxyConfig;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VertxOptionsFileTest {
  @TempDir Path folder;

  @Test
  void theFilesOptionsReachVertx() throws IOException {
    VertxOptionsFile flag = new VertxOptionsFile();
    flag.file =
        Files.writeString(
            folder.resolve("vertx.yaml"),
            "addressResolverOptions:\n  servers: [127.0.0.1]\nworkerPoolSize: 1\n");
    flag.apply();
    Vertx vertx = VertxSetup.start(1, ProxyConfig.Transport.NIO);
    try {
      assertThat(
              IntStream.range(0, 8)
                  .mapToObj(
                      n ->
                          Futures.join(
                              vertx.executeBlocking(() -> Thread.currentThread().getName(), false)))
                  .distinct())
          .hasSize(1);
    } finally {
      VertxSetup.tune(new JsonObject());
      Futures.join(vertx.close());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "workerPoolSiz: 8 | did you mean 'workerPoolSize'?",
        "workerPoolSize: many | 'workerPoolSize' cannot be many",
        "workerPoolSize: 0 | holds no valid Vert.x options",
        "addressResolverOptions: { maxQuerys: 2 } | has no option 'maxQuerys'",
        "preferNativeTransport: true | set proxy.transport",
        "[1, 2] | holds no valid Vert.x options"
      })
  void aMistakeNamesItsFix(String text, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("vertx.yaml"), text);
    assertThatThrownBy(() -> VertxOptionsFile.read(file))
        .isInstanceOf(Failure.class)
        .hasMessageContaining(message);
  }
}
