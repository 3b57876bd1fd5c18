package dev.levee.core.event;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.Trait;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.login.LoginOutcome;
import dev.levee.core.net.AddressRange;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Events as they stand on the event topic. The schemas are in {@code docs/schemas}. */
public final class EventFormat {
  public static final String LIMIT_REACHED = "levee.limit.reached.v1";
  public static final String QUOTA_THRESHOLD = "levee.quota.threshold.v1";
  public static final String FILTER_MATCHED = "levee.filter.matched.v1";
  public static final String LOGIN_ATTEMPTED = "levee.login.attempted.v1";
  public static final String MISSED = "levee.request.missed.v1";
  public static final String KEY_USED = "levee.key.used.v1";
  public static final String BLOCKED = "levee.client.blocked.v1";

  /** A record with a higher count is malformed. */
  public static final long MAX_COUNT = 1_000_000_000;

  private static final Map<String, Trait> TRAITS = byName(Trait.values());
  private static final Map<String, PathKind> PATH_KINDS = byName(PathKind.values());
  private static final String PROCESS = Long.toUnsignedString(new SecureRandom().nextLong(), 36);
  private static final AtomicLong SEQUENCE = new AtomicLong();

  /** An event and its CloudEvents id, which a second delivery repeats. */
  public record Received(String id, Event event) {}

  private EventFormat() {}

  /** The client, so that one partition has all that every pod saw of it. */
  public static byte[] key(Event event) {
    return event.request().client().getBytes(UTF_8);
  }

  /** Gives the event a new id. To send it again, send the same bytes. */
  public static byte[] encode(Event event) {
    RequestSummary request = event.request();
    String id = PROCESS + "-" + SEQUENCE.incrementAndGet();
    String source = "/levee/" + request.service() + "/sidecar";
    return new CloudEventEnvelope(
            id, source, type(event.detail()), event.timeMillis(), request.client())
        .around(
            json -> {
              json.writeStringField("service", request.service());
              json.writeStringField("client", request.client());
              json.writeStringField("address", request.address());
              json.writeBooleanField("spared", request.neverBlock());
              CloudEventEnvelope.writeOptional(json, "tier", request.tier());
              json.writeStringField("method", request.method());
              json.writeStringField("path", request.path());
              writeEvidence(json, request);
              json.writeNumberField("count", event.count());
              writeDetail(json, event.detail());
            });
  }

  /** Null if the record is malformed or of an unknown type. */
  public static @Nullable Received decode(byte @Nullable [] bytes) {
    return CloudEventEnvelope.open(
        bytes,
        (envelope, data) -> {
          long timeMillis = envelope.millis("time");
          Event.Detail detail = readDetail(envelope.text("type"), data);
          long count = data.number("count", 1, MAX_COUNT);
          return new Received(
              envelope.name("id"), new Event(timeMillis, readVisit(data), detail, count));
        });
  }

  /** The CloudEvents type. */
  public static String type(Event.Detail detail) {
    if (detail instanceof Event.LimitReached || detail instanceof Event.Challenge) {
      return LIMIT_REACHED;
    } else if (detail instanceof Event.QuotaThreshold) {
      return QUOTA_THRESHOLD;
    } else if (detail instanceof Event.FilterMatched) {
      return FILTER_MATCHED;
    } else if (detail instanceof Event.LoginAttempted) {
      return LOGIN_ATTEMPTED;
    } else if (detail instanceof Event.ResponseSeen) {
      return MISSED;
    }
    return detail instanceof Event.KeyUsed ? KEY_USED : BLOCKED;
  }

  private static void writeEvidence(JsonGenerator json, RequestSummary request) throws IOException {
    CloudEventEnvelope.writeOptional(json, "path_id", request.pathId());
    if (request.pathKind() != null) {
      CloudEventEnvelope.writeChoice(json, "path_kind", request.pathKind());
    }
    if (!request.traits().isEmpty()) {
      json.writeArrayFieldStart("traits");
      for (Trait trait : request.traits()) {
        json.writeString(trait.name().toLowerCase(Locale.ROOT));
      }
      json.writeEndArray();
    }
  }

  private static void writeDetail(JsonGenerator json, Event.Detail detail) throws IOException {
    if (detail instanceof Event.LimitReached reached) {
      json.writeStringField("limit", reached.limit());
      CloudEventEnvelope.writeChoice(json, "code", reached.code());
      CloudEventEnvelope.writeChoice(json, "cause", reached.cause());
    } else if (detail instanceof Event.Challenge challenge) {
      ChallengeFormat.write(json, challenge);
    } else if (detail instanceof Event.QuotaThreshold quota) {
      json.writeStringField("limit", quota.limit());
      json.writeStringField("subject", quota.subject());
      json.writeNumberField("percent", quota.percent());
      json.writeNumberField("used", quota.used());
      json.writeNumberField("amount", quota.amount());
      CloudEventEnvelope.writeTime(json, "reset", quota.resetAtMillis());
    } else if (detail instanceof Event.FilterMatched matched) {
      json.writeStringField("filter", matched.filter());
    } else if (detail instanceof Event.LoginAttempted login) {
      CloudEventEnvelope.writeOptional(json, "account", login.account());
      json.writeNumberField("status", login.status());
      json.writeBooleanField("failed", login.outcome() == LoginOutcome.FAILURE);
      CloudEventEnvelope.writeChoice(json, "outcome", login.outcome());
    } else if (detail instanceof Event.ResponseSeen missed) {
      json.writeNumberField("status", missed.status());
    } else if (detail instanceof Event.Blocked blocked) {
      CloudEventEnvelope.writeTime(json, "since", blocked.decision().sinceMillis());
      AttackFormat.writeDecision(json, blocked.decision());
    }
  }

  private static RequestSummary readVisit(JsonFields data) {
    String client = data.name("client");
    String address = data.name("address");
    JsonFields.require(AddressRange.parse(address) != null, "address");
    JsonFields.require(client.equals(address) || AttackFormat.isIdentity(client), "client");
    return new RequestSummary(
        data.name("service"),
        client,
        address,
        data.flag("spared"),
        data.optionalName("tier"),
        data.name("method"),
        data.name("path"),
        data.optionalName("path_id"),
        data.has("path_kind")
            ? PATH_KINDS.getOrDefault(data.text("path_kind"), PathKind.OTHER)
            : null,
        traits(data));
  }

  /** A trait that a later release added is skipped. */
  private static Set<Trait> traits(JsonFields data) {
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    for (Object name : data.has("traits") ? data.get("traits", List.class) : List.of()) {
      Trait trait = TRAITS.get(String.valueOf(name));
      if (trait != null) {
        traits.add(trait);
      }
    }
    return traits;
  }

  /** Without an outcome, an error that is not a failed login says nothing about the password. */
  private static LoginOutcome outcome(JsonFields data) {
    if (data.has("outcome")) {
      return data.choice("outcome", LoginOutcome.class);
    }
    return data.flag("failed")
        ? LoginOutcome.FAILURE
        : status(data) < 400 ? LoginOutcome.SUCCESS : LoginOutcome.UNKNOWN;
  }

  private static <E extends Enum<E>> Map<String, E> byName(E[] values) {
    return Stream.of(values)
        .collect(Collectors.toMap(value -> value.name().toLowerCase(Locale.ROOT), value -> value));
  }

  private static Event.Detail readDetail(String type, JsonFields data) {
    return switch (type) {
      case LIMIT_REACHED ->
          data.has("challenge")
              ? ChallengeFormat.read(data)
              : new Event.LimitReached(
                  data.name("limit"),
                  data.choice("code", RefusalCode.class),
                  data.choice("cause", Event.Cause.class));
      case QUOTA_THRESHOLD ->
          new Event.QuotaThreshold(
              data.name("limit"),
              data.name("subject"),
              (int) data.number("percent", 0, 1000),
              data.number("used", 0, Long.MAX_VALUE),
              data.number("amount", 0, Long.MAX_VALUE),
              data.millis("reset"));
      case FILTER_MATCHED -> new Event.FilterMatched(data.name("filter"));
      case LOGIN_ATTEMPTED ->
          new Event.LoginAttempted(data.optionalName("account"), status(data), outcome(data));
      case MISSED -> new Event.ResponseSeen(status(data));
      case KEY_USED -> new Event.KeyUsed();
      case BLOCKED -> new Event.Blocked(AttackFormat.readDecision(data, data.millis("since")));
      default -> throw new IllegalArgumentException("type");
    };
  }

  private static int status(JsonFields data) {
    return (int) data.number("status", 0, 999);
  }
}
