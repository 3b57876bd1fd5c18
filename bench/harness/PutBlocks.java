import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.Decision;
import dev.levee.core.net.Address;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Blocks addresses from 198.18.0.0 up for an hour, as the detector would. */
public final class PutBlocks {
  private static final long FIRST = 0xc6120000L;
  private static final int AT_ONCE = 200;

  private PutBlocks() {}

  /** Takes a config and how many. */
  public static void main(String[] arguments) throws Exception {
    Config config = ConfigReader.parse(Files.readString(Path.of(arguments[0])));
    int count = Integer.parseInt(arguments[1]);
    Vertx vertx = Vertx.vertx();
    try {
      SharedStore store =
          SharedStore.open(
              vertx, config.redis(), config.service(), config.memory(), StoreObserver.NONE);
      store.settled().await();
      long now = System.currentTimeMillis();
      List<Future<?>> writes = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        String target = Address.v4(FIRST + i).toString();
        Decision block =
            Decision.block(target, "hammering", now, now + 3_600_000, "100 refusals in 1m");
        writes.add(store.decisions().put(block));
        if (writes.size() == AT_ONCE || i == count - 1) {
          Future.all(writes).await();
          writes.clear();
        }
      }
    } finally {
      vertx.close().await();
    }
  }
}
