import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Prints Levee's attacks, manual decisions and lifts as they happen. It uses none of Levee's
 * classes: copy it, and put your firewall or pager in place of {@link #handle}.
 */
public final class PrintAttacks {
  private static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] arguments) {
    if (arguments.length < 1 || arguments.length > 2) {
      System.err.println("usage: examples/consumer/run BROKER:PORT [TOPIC]");
      System.exit(2);
    }
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers", arguments[0],
            // Kafka remembers how far a group has read, so a restart goes on from there.
            "group.id", "print-attacks",
            "auto.offset.reset", "earliest",
            "session.timeout.ms", "10000",
            // The detector writes in transactions, and an aborted attack never happened.
            "isolation.level", "read_committed",
            "allow.auto.create.topics", "false");
    var bytes = new ByteArrayDeserializer();
    try (var consumer = new KafkaConsumer<>(settings, bytes, bytes)) {
      consumer.subscribe(List.of(arguments.length > 1 ? arguments[1] : "levee.attacks"));
      while (!System.out.checkError()) {
        for (var record : consumer.poll(Duration.ofSeconds(1))) {
          try {
            handle(JSON.readTree(record.value() == null ? new byte[0] : record.value()));
          } catch (IOException notJson) {
            System.err.println("skipped the record at offset " + record.offset());
          }
        }
      }
    }
  }

  /** A record can arrive twice, with the same id. Types and members may be added. */
  private static void handle(JsonNode event) {
    JsonNode data = event.path("data");
    String what = data.path("action").asText() + " " + data.path("target").asText();
    String terms = " until " + data.path("until").asText() + ": " + data.path("reason").asText();
    String line =
        switch (event.path("type").asText()) {
          case "levee.attack.detected.v1" ->
              data.path("scenario").asText()
                  + (data.path("enforced").asBoolean() ? ": " : ": would ")
                  + what
                  + terms;
          case "levee.decision.made.v1" -> "operator: " + what + terms;
          case "levee.decision.lifted.v1" -> "operator: lift " + what;
          default -> null;
        };
    if (line != null) {
      // A reason can quote a client, so control codes must not reach the terminal.
      System.out.println(
          (data.path("service").asText() + " " + line).replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
    }
  }
}
