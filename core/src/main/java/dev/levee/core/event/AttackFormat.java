package dev.levee.core.event;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.levee.core.decision.Decision;
import dev.levee.core.geo.Place;
import dev.levee.core.net.AddressRange;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Records as they stand on the attack topic. The schemas are in {@code docs/schemas}. */
public final class AttackFormat {
  public static final String DETECTED = "levee.attack.detected.v1";
  public static final String MANUAL = "levee.decision.made.v1";
  public static final String LIFTED = "levee.decision.lifted.v1";

  private AttackFormat() {}

  /** The target, so that a decision and its lift stay in order. */
  public static byte[] key(AttackRecord record) {
    return record.target().getBytes(UTF_8);
  }

  public static byte[] encode(AttackRecord record) {
    String source = "/levee/" + record.service() + "/detector";
    return new CloudEventEnvelope(
            record.id(), source, type(record), record.timeMillis(), record.target())
        .around(json -> writeData(json, record));
  }

  /** Null if the record is malformed or of an unknown type. */
  public static @Nullable AttackRecord decode(byte @Nullable [] bytes) {
    return CloudEventEnvelope.open(bytes, AttackFormat::read);
  }

  /** The CloudEvents type. */
  public static String type(AttackRecord record) {
    if (record instanceof AttackRecord.Attack) {
      return DETECTED;
    }
    return record instanceof AttackRecord.Manual ? MANUAL : LIFTED;
  }

  /** Writes the members of the record's {@code data} into an object that is open. */
  public static void writeData(JsonGenerator json, AttackRecord record) throws IOException {
    json.writeStringField("service", record.service());
    if (record instanceof AttackRecord.Decided decided) {
      writeDecision(json, decided.decision());
      json.writeBooleanField("enforced", decided.enforced());
    } else if (record instanceof AttackRecord.Lift lift) {
      CloudEventEnvelope.writeChoice(json, "action", lift.action());
      json.writeStringField("target", lift.target());
      json.writeStringField("reason", lift.reason());
    }
    if (record.by() != null) {
      json.writeStringField("by", record.by());
    }
    if (record instanceof AttackRecord.Attack attack) {
      for (Map.Entry<String, Object> member : attack.place().members().entrySet()) {
        json.writeObjectField(member.getKey(), member.getValue());
      }
      json.writeObjectFieldStart("evidence");
      for (Map.Entry<String, Object> entry : attack.evidence().entrySet()) {
        json.writeFieldName(entry.getKey());
        writeValue(json, entry.getValue());
      }
      json.writeEndObject();
    }
  }

  private static void writeValue(JsonGenerator json, Object value) throws IOException {
    if (value instanceof List<?> items) {
      json.writeStartArray();
      for (Object item : items) {
        json.writeObject(item);
      }
      json.writeEndArray();
    } else {
      json.writeObject(value);
    }
  }

  static void writeDecision(JsonGenerator json, Decision decision) throws IOException {
    json.writeStringField("scenario", decision.scenario());
    CloudEventEnvelope.writeChoice(json, "action", decision.action());
    json.writeStringField("target", decision.target());
    CloudEventEnvelope.writeTime(json, "until", decision.untilMillis());
    if (decision.action() == Decision.Action.TIGHTEN) {
      json.writeNumberField("factor", decision.factor());
    } else {
      json.writeBooleanField("passable", decision.passable());
    }
    json.writeStringField("reason", decision.reason());
  }

  private static AttackRecord read(JsonFields envelope, JsonFields data) {
    String id = envelope.name("id");
    String service = data.name("service");
    long timeMillis = envelope.millis("time");
    return switch (envelope.text("type")) {
      case DETECTED ->
          new AttackRecord.Attack(
              id,
              service,
              readDecision(data, timeMillis),
              data.flag("enforced"),
              evidence(data),
              Place.from(data.values()));
      case MANUAL ->
          new AttackRecord.Manual(id, service, readDecision(data, timeMillis).madeBy(by(data)));
      case LIFTED ->
          new AttackRecord.Lift(
              id,
              service,
              data.choice("action", Decision.Action.class),
              data.name("target"),
              timeMillis,
              reason(data),
              by(data));
      default -> throw new IllegalArgumentException("type");
    };
  }

  /**
   * A block from a release without challenges does not say whether it is passable; its kind
   * decides.
   */
  static Decision readDecision(JsonFields data, long sinceMillis) {
    Decision.Action action = data.choice("action", Decision.Action.class);
    String target = data.name("target");
    double factor = 1;
    if (action == Decision.Action.TIGHTEN) {
      factor = data.has("factor") ? data.get("factor", Number.class).doubleValue() : 0.5;
      JsonFields.require(factor > 0 && factor < 1, "factor");
    } else if (!isIdentity(target)) {
      AddressRange range = AddressRange.parse(target);
      JsonFields.require(range != null, "target");
      target = String.valueOf(range);
    }
    return new Decision(
        action,
        target,
        data.name("scenario"),
        sinceMillis,
        data.millis("until"),
        factor,
        reason(data),
        !data.has("passable") || data.flag("passable"),
        null);
  }

  static boolean isIdentity(String target) {
    return target.startsWith("key:") || target.startsWith("user:");
  }

  private static @Nullable String by(JsonFields data) {
    return data.has("by") ? data.name("by") : null;
  }

  private static String reason(JsonFields data) {
    return data.has("reason") ? data.text("reason") : "";
  }

  private static Map<String, Object> evidence(JsonFields data) {
    Map<String, Object> evidence = new LinkedHashMap<>();
    if (data.has("evidence")) {
      evidence.putAll(data.get("evidence", JsonFields.class).values());
      evidence.values().removeIf(JsonFields.class::isInstance);
    }
    return evidence;
  }
}
