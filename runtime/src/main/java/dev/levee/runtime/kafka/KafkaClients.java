package dev.levee.runtime.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Logs;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.header.internals.RecordHeaders;

/** Every Kafka client is made here, so that all log in alike and none reveals a secret. */
public final class KafkaClients {
  private static final Map<String, String> ADMIN_DEFAULTS =
      Map.of(
          "request.timeout.ms", "5000",
          "default.api.timeout.ms", "5000",
          "metric.reporters", "");

  private static final byte[] STRUCTURED_JSON = "application/cloudevents+json".getBytes(UTF_8);

  private KafkaClients() {}

  /**
   * Makes a client. Throws if its settings are wrong, its login fails or no broker's name resolves;
   * the exception has no cause, since a cause may quote a secret.
   *
   * @param defaults the client's own settings, which the user's {@code kafka.properties} override
   */
  public static <T> T open(
      KafkaConfig kafka,
      Map<String, String> defaults,
      Function<Map<String, Object>, T> constructor) {
    // The warm-up's client has no properties, and must leave the real client's mask in place.
    if (!kafka.properties().isEmpty()) {
      Logs.maskKafkaLines(new KafkaSecrets(kafka.properties())::mask);
      OAuthAllowLists.allow(kafka.properties());
    }
    try {
      return constructor.apply(new HashMap<>(kafka.clientProperties(defaults)));
    } catch (RuntimeException | LinkageError e) {
      throw new KafkaException(reason(kafka, e) + advice(e));
    }
  }

  /** An admin client whose calls give up after five seconds. */
  public static Admin admin(KafkaConfig kafka) {
    return open(kafka, ADMIN_DEFAULTS, Admin::create);
  }

  /** Why a client's call failed, with secrets masked. Use it for every log line and status. */
  public static String reason(KafkaConfig kafka, Throwable failure) {
    return new KafkaSecrets(kafka.properties()).mask(Failure.reason(failure));
  }

  /** The headers by which the CloudEvents binding for Kafka recognizes a structured event. */
  public static Headers cloudEventHeaders() {
    return new RecordHeaders(List.of(new RecordHeader("content-type", STRUCTURED_JSON)));
  }

  private static String advice(Throwable failure) {
    String reason = Failure.reason(failure);
    if (failure instanceof LinkageError
        || reason.matches("(?s).*(Class .* could not be found|No LoginModule found).*")) {
      return " (put the jar with this class, and those it needs, in Levee's plugins folder or on LEVEE_CLASSPATH)";
    }
    return KafkaSecrets.isFromJaasParser(reason)
        ? " (check sasl.jaas.config: put each value in double quotes, write a quote inside one as \\\", and end with a semicolon)"
        : "";
  }
}
