package dev.levee.core.event;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.levee.core.http.RefusalCode;
import java.io.IOException;

/**
 * A challenge on the event topic: a {@code limit.reached} record with more members.
 *
 * <p>A detector of a release without challenges would count a new type, code or cause as malformed.
 * It reads this record as that of a shadow rule, which is no evidence and no refusal.
 */
final class ChallengeFormat {
  private ChallengeFormat() {}

  static void write(JsonGenerator json, Event.Challenge challenge) throws IOException {
    Event.PassableBlock block = challenge.block();
    json.writeStringField("limit", challenge.rule());
    CloudEventEnvelope.writeChoice(
        json, "code", block == null ? RefusalCode.FILTERED : RefusalCode.BLOCKED);
    CloudEventEnvelope.writeChoice(json, "cause", Event.Cause.SHADOW);
    CloudEventEnvelope.writeChoice(json, "challenge", challenge.step());
    if (block != null) {
      json.writeStringField("target", block.target());
      CloudEventEnvelope.writeTime(json, "since", block.sinceMillis());
    }
  }

  static Event.Challenge read(JsonFields data) {
    return new Event.Challenge(
        data.choice("challenge", Event.ChallengeStep.class),
        data.name("limit"),
        data.has("target")
            ? new Event.PassableBlock(data.name("target"), data.millis("since"))
            : null);
  }
}
