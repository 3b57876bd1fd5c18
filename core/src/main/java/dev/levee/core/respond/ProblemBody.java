package dev.levee.core.respond;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.units.Units;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** The RFC 9457 body for one code. All that does not vary is written once. */
final class ProblemBody {
  static final Header TYPE = new Header("Content-Type", "application/problem+json");

  private final String head;
  private final @Nullable Template detail;

  ProblemBody(RefusalCode code, int status, @Nullable URI docs, @Nullable Template detail) {
    String type = docs != null ? Escape.JSON.apply(docs.toString()) : "urn:levee:" + code.label();
    this.head =
        "{\"type\":\""
            + type
            + "\",\"title\":\""
            + code.title()
            + "\",\"status\":"
            + status
            + ",\"code\":\""
            + code.label()
            + "\"";
    this.detail = detail;
  }

  String body(Refusal refusal, Variable.Scope scope, boolean tellWait) {
    StringBuilder json = new StringBuilder(head.length() + 96).append(head);
    LimitStatus cause = refusal.cause();
    if (cause != null && refusal.waitMillis() == 0 && cause.cost() > cause.policy().limit()) {
      json.append(",\"detail\":\"This request needs ")
          .append(cause.cost())
          .append(", and the whole limit is ")
          .append(cause.policy().limit())
          .append(". Waiting will not help; ask for less.\",\"cost\":")
          .append(cause.cost());
    } else if (detail != null) {
      json.append(",\"detail\":\"").append(Escape.JSON.apply(detail.fill(scope))).append('"');
    }
    if (tellWait) {
      json.append(",\"retry_after\":").append(Units.seconds(refusal.waitMillis()));
    }
    if (cause != null) {
      String before = ",\"violated-policies\":[\"";
      for (LimitStatus status : refusal.statuses()) {
        if (status.violated()) {
          json.append(before).append(status.policy().name());
          before = "\",\"";
        }
      }
      json.append("\"]");
      if (refusal.code() == RefusalCode.QUOTA_EXCEEDED) {
        json.append(",\"used\":")
            .append(cause.used())
            .append(",\"limit\":")
            .append(cause.policy().limit());
        json.append(",\"reset\":\"").append(Variable.RESET_TIME.in(scope)).append('"');
      }
    }
    return json.append('}').toString();
  }
}
