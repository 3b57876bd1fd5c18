import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** What bench/soak asks of Kafka. Arguments: the brokers, and a chore. It prints one line. */
public final class KafkaChores {
  private static final String EVENTS = "levee.events";

  public static void main(String[] arguments) throws Exception {
    Map<String, Object> client = Map.of("bootstrap.servers", arguments[0]);
    try (Admin admin = Admin.create(client)) {
      Set<String> topics =
          admin.listTopics().names().get().stream()
              .filter(name -> name.startsWith("levee."))
              .collect(Collectors.toSet());
      Map<String, TopicDescription> described = admin.describeTopics(topics).allTopicNames().get();
      switch (arguments[1]) {
        case "attack-leader" ->
            System.out.println(described.get("levee.attacks").partitions().get(0).leader().id());
        case "fewest-replicas" ->
            System.out.println(
                described.values().stream()
                    .flatMap(topic -> topic.partitions().stream())
                    .mapToInt(partition -> partition.replicas().size())
                    .min()
                    .orElseThrow());
        case "add-partitions" -> {
          int count = described.get(EVENTS).partitions().size() + 3;
          admin.createPartitions(Map.of(EVENTS, NewPartitions.increaseTo(count))).all().get();
          System.out.println(count);
        }
        case "delete-topics" -> {
          admin.deleteTopics(List.copyOf(topics)).all().get();
          System.out.println(topics.size());
        }
        case "hold-partition" -> holdPartition(arguments[0]);
        default -> throw new IllegalArgumentException("no such chore: " + arguments[1]);
      }
    }
  }

  /** No detector reads past an open transaction. This one lasts until standard input ends. */
  private static void holdPartition(String brokers) throws Exception {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers", brokers,
            "transactional.id", "soak",
            "transaction.timeout.ms", 300_000);
    StringSerializer text = new StringSerializer();
    try (var producer = new KafkaProducer<>(settings, text, text)) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>(EVENTS, 0, "soak", "never committed")).get();
      System.out.println("held");
      System.in.readAllBytes();
      producer.abortTransaction();
    }
  }
}
