package dev.levee.core.event;

import org.jspecify.annotations.Nullable;

/**
 * A record that a sidecar sends the way of an event, to learn whether detection works.
 *
 * @param pod the id of the sidecar's process
 * @param uptimeMillis how long the process had run. It comes back to the sidecar, which can then
 *     tell the heartbeat's age without trusting any other clock
 */
public record Heartbeat(String service, String pod, long timeMillis, long uptimeMillis) {
  public static final String TYPE = "levee.heartbeat.sent.v1";

  public byte[] encode() {
    String source = "/levee/" + service + "/sidecar";
    return new CloudEventEnvelope(pod + "-" + uptimeMillis, source, TYPE, timeMillis, pod)
        .around(
            json -> {
              json.writeStringField("service", service);
              json.writeNumberField("uptime_ms", uptimeMillis);
              // Consumers are told to add up the counts of events, and this stands for no request.
              json.writeNumberField("count", 0);
            });
  }

  /** Null if the record is malformed or of another type. */
  public static @Nullable Heartbeat decode(byte @Nullable [] bytes) {
    return CloudEventEnvelope.open(
        bytes,
        (envelope, data) -> {
          JsonFields.require(envelope.text("type").equals(TYPE), "type");
          return new Heartbeat(
              data.name("service"),
              envelope.name("subject"),
              envelope.millis("time"),
              data.number("uptime_ms", 0, Long.MAX_VALUE));
        });
  }
}
