package dev.levee.runtime;

import dev.levee.core.client.KeyedHash;
import io.vertx.config.spi.ConfigStore;
import io.vertx.config.spi.ConfigStoreFactory;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;

/**
 * Tells Vert.x Config when a file has changed, and nothing else. Its own YAML store would lose line
 * numbers, accept an empty file and read one of any size. Going by content also sees through a
 * ConfigMap's swapped links, which keep the file's name and may keep its date.
 */
public final class ConfigChangeStore implements ConfigStoreFactory {
  static final String TYPE = "levee-fingerprint";
  static final String PATH = "path";
  static final String FINGERPRINT = "fingerprint";

  @Override
  public String name() {
    return TYPE;
  }

  @Override
  public ConfigStore create(Vertx vertx, JsonObject options) {
    ConfigFile file = ConfigFile.at(Path.of(options.getString(PATH)));
    return new ConfigStore() {
      @Override
      public Future<Buffer> get() {
        return vertx.executeBlocking(
            () -> JsonObject.of(FINGERPRINT, fingerprint(file)).toBuffer(), false);
      }

      @Override
      public Future<Void> close() {
        return Future.succeededFuture();
      }
    };
  }

  private static String fingerprint(ConfigFile file) {
    try {
      return KeyedHash.sha256(file.read());
    } catch (Failure unreadable) {
      return String.valueOf(unreadable.getMessage());
    }
  }
}
