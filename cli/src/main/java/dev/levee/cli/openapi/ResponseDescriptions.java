package dev.levee.cli.openapi;

import static dev.levee.cli.openapi.SpecTree.map;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.respond.LimitStatus;
import dev.levee.core.respond.Refusal;
import dev.levee.core.respond.Responses;
import dev.levee.core.units.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds what Levee sends for one operation by having the config's real {@link Responses} write
 * samples, so every header style, status and body of the config is covered.
 */
final class ResponseDescriptions {
  static final String PROBLEM_TYPE = "application/problem+json";

  /** Headers that say nothing about limits, and that clients do not handle themselves. */
  private static final Set<String> ROUTINE =
      Set.of("content-type", "cache-control", "x-content-type-options", "content-security-policy");

  private static final long SAMPLE_TIME_MILLIS = 1_800_000_000_000L;

  /** One refusal as it is sent. */
  record Sample(RefusalCode code, int status, String mediaType, List<Header> headers) {}

  private final Responses responses;
  private final SampleRequest request;
  private final OperationRules rules;

  ResponseDescriptions(Responses responses, SampleRequest request, OperationRules rules) {
    this.responses = responses;
    this.request = request;
    this.rules = rules;
  }

  /** The headers that Levee adds to the app's own answers. */
  List<Header> addedHeaders() {
    List<Header> headers = new ArrayList<>();
    responses.describe(request, statuses(), (name, value) -> headers.add(new Header(name, value)));
    return headers;
  }

  List<Sample> refusals() {
    return rules.refusals.stream().map(this::sample).toList();
  }

  private Sample sample(RefusalCode code) {
    List<LimitStatus> statuses = statuses();
    Refusal refusal =
        rules.limits.stream().anyMatch(met -> met.limit().code() == code)
            ? new Refusal(code, Units.SECOND, statuses, statuses.get(0))
            : code == RefusalCode.BLOCKED ? Refusal.after(code, Units.SECOND) : Refusal.of(code);
    Reply reply = responses.reply(refusal, request);
    String type = PROBLEM_TYPE;
    List<Header> headers = new ArrayList<>();
    for (Header header : reply.headers()) {
      String name = header.name().toLowerCase(Locale.ROOT);
      if (name.equals("content-type")) {
        type = header.value().split(";", 2)[0].strip();
      } else if (!ROUTINE.contains(name)) {
        headers.add(header);
      }
    }
    return new Sample(code, reply.status(), type, headers);
  }

  /** One for each amount, since plans may differ in their windows, and so in header names. */
  private List<LimitStatus> statuses() {
    return rules.limits.stream()
        .flatMap(met -> met.limit().allowances().all().stream())
        .map(
            one ->
                new LimitStatus(one.policy(), false, 1, 1, 1, Units.SECOND, 0, SAMPLE_TIME_MILLIS))
        .toList();
  }

  /** A Header Object. A header of the operator's own gets no type but text. */
  static Map<String, Object> header(Header sample) {
    String name = sample.name().toLowerCase(Locale.ROOT);
    String meaning = meaning(name, sample.value());
    boolean number = meaning != null && sample.value().matches("[0-9]+");
    return map(
        "description",
        meaning != null ? meaning : "Set by the rate limiter.",
        "schema",
        map("type", number ? "integer" : "string"));
  }

  private static @Nullable String meaning(String name, String value) {
    return switch (name) {
      case "retry-after" -> "Seconds to wait before trying again.";
      case "www-authenticate" -> "The kind of credential that is needed.";
      case "ratelimit-policy" -> "Each limit that applies, with its amount (q) and window (w).";
      case "ratelimit" ->
          "Each limit that applies, with what is left and the seconds to its reset.";
      default -> {
        String part =
            name.replaceFirst(
                "^(?:x-)?ratelimit-(?:.*-)?(limit|remaining|reset)(?:-\\w+)?$", "=$1");
        yield switch (part) {
          case "=limit" -> "The amount that the limit allows.";
          case "=remaining" -> "How much of the limit is left.";
          case "=reset" ->
              value.equals("1")
                  ? "Seconds until usage next falls."
                  : "When usage next falls, as a Unix time.";
          default -> null;
        };
      }
    };
  }

  /** The Schema Object of a refusal's body, which is valid in OpenAPI 3.0 and 3.1 alike. */
  static Map<String, Object> problemSchema() {
    return map(
        "description",
        "A refusal, as problem details of RFC 9457.",
        "type",
        "object",
        "required",
        List.of("type", "title", "status", "code"),
        "properties",
        map(
            "type", property("string", "A URI for this kind of refusal."),
            "title", property("string", "The refusal in a few words."),
            "status", property("integer", "The HTTP status."),
            "code", property("string", "The kind of refusal, for programs."),
            "detail", property("string", "More about it, for people."),
            "retry_after", property("integer", "Seconds to wait before trying again."),
            "violated-policies",
                map(
                    "type", "array",
                    "description", "The names of the limits that are used up.",
                    "items", map("type", "string")),
            "used", property("integer", "How much of the quota is used."),
            "limit", property("integer", "The amount that the quota allows."),
            "reset", property("string", "When the quota starts again, in ISO 8601.")));
  }

  private static Map<String, Object> property(String type, String description) {
    return map("type", type, "description", description);
  }
}
