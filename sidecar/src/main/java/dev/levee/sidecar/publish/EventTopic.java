package dev.levee.sidecar.publish;

import dev.levee.core.config.KafkaConfig;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.runtime.kafka.TopicSpec;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure of the event topic before a producer is made. Most brokers create a topic as soon as a
 * producer asks about it, with one partition and one replica.
 */
final class EventTopic implements AutoCloseable {
  private final KafkaConfig kafka;
  private @Nullable Admin admin;

  EventTopic(KafkaConfig kafka) {
    this.kafka = kafka;
  }

  /** Whether it exists. Where the broker would have created it, it is created as Levee needs it. */
  boolean ensure() throws ExecutionException, InterruptedException {
    if (admin == null) {
      admin = KafkaClients.admin(kafka);
    }
    try {
      if (TopicSpec.describe(admin, kafka.eventsTopic()) == null && !create(admin)) {
        return false;
      }
      close();
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TimeoutException) {
        // A new client starts again from the bootstrap addresses.
        close();
      }
      throw e;
    }
  }

  private boolean create(Admin open) throws ExecutionException, InterruptedException {
    if (!mayCreateByItself(open)) {
      return false;
    }
    try {
      TopicSpec.events(kafka).create(open);
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof AuthorizationException) {
        return false;
      }
      throw e;
    }
  }

  /** True unless the broker is known to leave the creation of topics to administrators. */
  private static boolean mayCreateByItself(Admin open) throws InterruptedException {
    try {
      String id = open.describeCluster().nodes().get().iterator().next().idString();
      ConfigResource broker = new ConfigResource(ConfigResource.Type.BROKER, id);
      ConfigEntry setting =
          open.describeConfigs(List.of(broker))
              .all()
              .get()
              .values()
              .iterator()
              .next()
              .get("auto.create.topics.enable");
      return setting == null || !"false".equals(setting.value());
    } catch (ExecutionException notTold) {
      return true;
    }
  }

  @Override
  public void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
      admin = null;
    }
  }
}
