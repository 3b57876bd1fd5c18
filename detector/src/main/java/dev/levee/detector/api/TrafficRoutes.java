package dev.levee.detector.api;

import dev.levee.core.units.Units;
import dev.levee.store.SharedStore;
import dev.levee.store.TrafficCounts;
import io.vertx.core.Future;
import io.vertx.core.json.JsonObject;
import java.util.List;

/** Requests across all pods, by the second and by the minute. */
final class TrafficRoutes {
  private static final int OVERLOAD_SECONDS = 30;

  private record Lengths(int seconds, int minutes) {}

  private final SharedStore store;

  TrafficRoutes(SharedStore store) {
    this.store = store;
  }

  Future<JsonObject> show(ApiRequest call) {
    Lengths asked =
        call.query(
            query ->
                new Lengths(
                    query.get("seconds", node -> node.integer(1, TrafficCounts.MAX_SECONDS), 60),
                    query.get("minutes", node -> node.integer(1, TrafficCounts.MAX_MINUTES), 0)),
            "seconds",
            "minutes");
    Future<List<TrafficCounts.Second>> overload = store.overload().recent(OVERLOAD_SECONDS);
    Future<JsonObject> live =
        store
            .traffic()
            .recent(asked.seconds)
            .compose(
                seconds ->
                    overload.map(
                        unfit ->
                            JsonObject.of(
                                "overload",
                                overload(unfit),
                                "seconds",
                                ApiJson.array(seconds, TrafficRoutes::second))));
    return asked.minutes == 0
        ? live
        : store
            .traffic()
            .recentMinutes(asked.minutes)
            .compose(
                minutes ->
                    live.map(
                        json ->
                            json.put("minutes", ApiJson.array(minutes, TrafficRoutes::minute))));
  }

  private static JsonObject overload(List<TrafficCounts.Second> unfit) {
    return JsonObject.of(
        "seconds", OVERLOAD_SECONDS,
        "shed", unfit.stream().mapToLong(TrafficCounts.Second::refused).sum(),
        "shadow", unfit.stream().mapToLong(TrafficCounts.Second::allowed).sum());
  }

  private static JsonObject second(TrafficCounts.Second second) {
    return counts(second.epochSecond(), second.allowed(), second.refused());
  }

  private static JsonObject minute(TrafficCounts.Minute minute) {
    return counts(minute.epochSecond(), minute.allowed(), minute.refused())
        .put("seconds", minute.seconds());
  }

  private static JsonObject counts(long epochSecond, long allowed, long refused) {
    return JsonObject.of(
        "time", ApiJson.time(epochSecond * Units.SECOND), "allowed", allowed, "refused", refused);
  }
}
