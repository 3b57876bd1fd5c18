import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.KafkaConfig;
import dev.levee.embedded.EmbeddedKafka;
import dev.levee.runtime.Logs;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;

/** Run by bench/run with a folder and a port: a real broker that has the event topic. */
public final class Broker {
  public static void main(String[] args) throws Exception {
    Logs.configure(ConfigReader.parse("service: bench").log());
    EmbeddedKafka broker =
        EmbeddedKafka.start(Path.of(args[0]), Integer.parseInt(args[1]), Map.of());
    KafkaConfig kafka = KafkaConfig.of(broker.bootstrap());
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrap()))) {
      admin.createTopics(List.of(new NewTopic(kafka.eventsTopic(), 6, (short) 1))).all().get();
    }
    System.out.println("the topic is ready");
    Thread.currentThread().join();
  }
}
