package dev.levee.detector.api;

import io.vertx.core.json.JsonObject;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs who changed what. This also covers resets and keys, which leave no record on the attack
 * topic.
 */
final class AuditLog {
  private static final Logger LOG = LoggerFactory.getLogger(AuditLog.class);

  private AuditLog() {}

  /**
   * The target is taken from the answer, where users are hashes. The call may name an account.
   *
   * @param operation like {@code DELETE /usage}
   */
  static void write(String by, String operation, JsonObject answer) {
    JsonObject changed = answer.getJsonObject("decision", answer);
    var line = LOG.atInfo().addKeyValue("by", by).addKeyValue("operation", operation);
    for (String member : new String[] {"target", "client", "name"}) {
      if (changed.getValue(member) instanceof String target) {
        line = line.addKeyValue("target", target);
        break;
      }
    }
    line.log("manual action");
  }
}
