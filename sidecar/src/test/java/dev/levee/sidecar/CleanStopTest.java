package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.levee.core.config.MemoryConfig;
import dev.levee.core.config.ProxyConfig;
import dev.levee.core.config.RedisConfig;
import dev.levee.fixture.TestRedis;
import dev.levee.runtime.Futures;
import dev.levee.runtime.VertxSetup;
import dev.levee.store.SharedStore;
import dev.levee.store.connection.StoreObserver;
import io.vertx.core.Vertx;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class CleanStopTest {
  @Test
  void noRedisSocketIsStillClosingWhenVertxStops() {
    Logger netty = (Logger) LoggerFactory.getLogger("io.netty");
    ListAppender<ILoggingEvent> logged = new ListAppender<>();
    logged.start();
    netty.addAppender(logged);
    try {
      Vertx vertx = VertxSetup.start(1, ProxyConfig.Transport.AUTO);
      SharedStore store =
          SharedStore.open(
              vertx,
              RedisConfig.of(TestRedis.shared().url()),
              "clean-stop",
              MemoryConfig.DEFAULT,
              StoreObserver.NONE);
      store.limits();
      Futures.join(store.settled());

      Futures.join(
          store
              .close()
              .onComplete(
                  closed -> {
                    // The event loop stalls, as it does on a busy machine.
                    vertx.close();
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(300));
                  }));
      Futures.join(vertx.close());
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(300));

      assertThat(logged.list).extracting(ILoggingEvent::getMessage).isEmpty();
    } finally {
      netty.detachAppender(logged);
    }
  }
}
