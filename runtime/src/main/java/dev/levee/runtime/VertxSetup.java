package dev.levee.runtime;

import dev.levee.core.config.ProxyConfig;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.json.JsonObject;
import io.vertx.core.transport.Transport;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Starts Vert.x on the best transport that works here. */
public final class VertxSetup {
  private static final int WORKERS = 4;

  /** What {@code --vertx-options} changes, for the whole process. */
  private static volatile JsonObject tuning = new JsonObject();

  private VertxSetup() {}

  static void tune(JsonObject options) {
    tuning = options;
  }

  /** Fails with a {@link Failure} if a transport is named and does not work. */
  public static Vertx start(int eventLoops, ProxyConfig.Transport wanted) {
    Transport transport = transport(wanted);
    VertxOptions options =
        new VertxOptions()
            .setEventLoopPoolSize(eventLoops)
            .setWorkerPoolSize(WORKERS)
            .setInternalBlockingPoolSize(WORKERS)
            // Both of these would write to a root file system that may be read-only.
            .setFileSystemOptions(
                new FileSystemOptions()
                    .setClassPathResolvingEnabled(false)
                    .setFileCachingEnabled(false));
    if (!tuning.isEmpty()) {
      options = new VertxOptions(options.toJson().mergeIn(tuning, true));
    }
    return Vertx.builder().with(options).withTransport(transport).build();
  }

  /** The name of the transport that {@link #start} uses, for the log. */
  public static String transportName(ProxyConfig.Transport wanted) {
    return transport(wanted).name();
  }

  /** Container runtimes often forbid io_uring. */
  static Transport transport(ProxyConfig.Transport wanted) {
    Transport transport =
        switch (wanted) {
          case AUTO ->
              usable(Transport.IO_URING)
                  ? Transport.IO_URING
                  : usable(Transport.EPOLL) ? Transport.EPOLL : Transport.NIO;
          case IO_URING -> Transport.IO_URING;
          case EPOLL -> Transport.EPOLL;
          case NIO -> Transport.NIO;
        };
    if (!usable(transport)) {
      throw Failure.of(
          "this machine does not offer "
              + wanted.name().toLowerCase(Locale.ROOT)
              + "; set proxy.transport to auto");
    }
    return transport;
  }

  private static boolean usable(@Nullable Transport transport) {
    return transport != null && transport.available();
  }
}
