package dev.levee.store.pod;

import dev.levee.core.event.Heartbeat;
import dev.levee.core.units.Units;
import dev.levee.store.connection.ControlConnections;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.StoreContext;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** The service's sidecars and detectors, this process among them. For any thread. */
public final class PodRegistry {
  private static final int MAX_PODS = 10_000;

  /** How long a process that ended without leaving stays on the list. */
  private static final long REMEMBER_MILLIS = 10 * Units.MINUTE;

  private static final long REQUEST_MILLIS = 5 * Units.SECOND;

  /**
   * What Redis holds for this process.
   *
   * @param echoedUptimeMillis that of its newest heartbeat that has come back, or -1
   */
  public record Reply(HeartbeatRequest request, long echoedUptimeMillis) {}

  /** A process and its last sign of life, by Redis's clock. */
  public record Entry(PodInfo pod, long seenMillis, long silentMillis) {}

  private final String id = Long.toUnsignedString(new SecureRandom().nextLong(), 36);
  private final ControlConnections control;
  private final List<String> keys;
  private final LuaScript checkInScript;
  private final LuaScript echoScript;
  private final LuaScript listScript;
  private final LuaScript leaveScript;
  private final LuaScript connectedScript;
  private final String channel;
  private volatile boolean mayCount = true;

  // Only on the store's loop.
  private @Nullable HeartbeatRequest lastRequest;
  private boolean left;

  public PodRegistry(ControlConnections control, StoreContext context) {
    this.control = control;
    keys = context.layout().pods();
    checkInScript = context.script("pod/keys", "pod/check-in");
    echoScript = context.script("pod/keys", "pod/echo");
    listScript = context.script("pod/keys", "pod/list");
    leaveScript = context.script("pod/keys", "pod/leave");
    connectedScript = context.script("pod/connected");
    channel = context.layout().channel();
  }

  /** This process's id, which is random. */
  public String id() {
    return id;
  }

  /**
   * Leaves a sign of life.
   *
   * @param request what a detector asks of the sidecars; {@code NONE} changes nothing
   */
  public Future<Reply> checkIn(PodInfo pod, HeartbeatRequest request) {
    List<?> arguments =
        List.of(id, pod.encode(), request, REQUEST_MILLIS, REMEMBER_MILLIS, MAX_PODS);
    return control
        .loop()
        .submit(
            () -> {
              if (left) {
                return Future.<Response>failedFuture("this process is stopping");
              }
              lastRequest = request;
              return control.call(checkInScript, keys, arguments);
            })
        .map(
            reply ->
                new Reply(
                    HeartbeatRequest.valueOf(reply.get(0).toString()), reply.get(1).toLong()));
  }

  /** Hands a heartbeat back to the sidecar that sent it. */
  public Future<Void> echo(Heartbeat heartbeat) {
    return call(echoScript, List.of(heartbeat.pod(), heartbeat.uptimeMillis(), REMEMBER_MILLIS))
        .mapEmpty();
  }

  /** Every process that has checked in within ten minutes and has not left, by role and name. */
  public Future<List<Entry>> list() {
    return call(listScript, List.of(REMEMBER_MILLIS))
        .map(
            reply -> {
              long nowMillis = reply.get(0).toLong();
              List<Entry> entries = new ArrayList<>();
              for (int i = 1; i < reply.size(); i += 2) {
                long seenMillis = reply.get(i + 1).toLong();
                entries.add(
                    new Entry(
                        PodInfo.decode(reply.get(i).toString()),
                        seenMillis,
                        nowMillis - seenMillis));
              }
              entries.sort(
                  Comparator.comparing((Entry entry) -> entry.pod.role())
                      .thenComparing(entry -> entry.pod.name()));
              return entries;
            });
  }

  /**
   * How many processes of any release are connected, listed or not. Empty if Redis's ACL forbids
   * the question, which is then not asked again.
   */
  public Future<OptionalInt> connected() {
    if (!mayCount) {
      return Future.succeededFuture(OptionalInt.empty());
    }
    return call(connectedScript, List.of(channel))
        .map(
            reply -> {
              mayCount = reply.toInteger() >= 0;
              return mayCount ? OptionalInt.of(reply.toInteger()) : OptionalInt.empty();
            });
  }

  /** Takes this process off the list, and withdraws its request. Only on the store's loop. */
  public Future<?> leave() {
    left = true;
    return lastRequest == null
        ? Future.succeededFuture()
        : control.call(leaveScript, keys, List.of(id, lastRequest));
  }

  private Future<Response> call(LuaScript script, List<?> arguments) {
    return control.loop().submit(() -> control.call(script, keys, arguments));
  }
}
