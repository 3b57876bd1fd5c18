package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.units.Units;
import dev.levee.runtime.kafka.KafkaClients;
import dev.levee.runtime.kafka.TopicSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates and grows the topics that the topology needs. For one thread. */
final class Topics {
  private static final Logger LOG = LoggerFactory.getLogger(Topics.class);

  /** Kafka answers, but does not allow what the topology needs. */
  static final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1;

    Refused(String reason) {
      super(reason);
    }
  }

  /**
   * Detection works without such a topic, so rights that sufficed before it was added still do.
   *
   * @param loss what is missing without it
   */
  private record OptionalTopic(String name, String loss) {}

  private final KafkaConfig kafka;
  private final List<OptionalTopic> optional;
  private final String clientCounts;
  private final List<String> all = new ArrayList<>();
  private final List<String> problems = new ArrayList<>();
  private final Set<String> denied = new HashSet<>();

  Topics(KafkaConfig kafka, String service) {
    this.kafka = kafka;
    optional =
        List.of(
            new OptionalTopic(
                ScenarioTopology.heartbeatTopic(kafka, service), "there is no heartbeat"),
            new OptionalTopic(
                ScenarioTopology.summaryTopic(kafka, service),
                "the API shows no refusals or challenges"));
    clientCounts = ScenarioTopology.clientChangelog(kafka, service);
    all.addAll(List.of(kafka.eventsTopic(), kafka.attacksTopic()));
    optional.forEach(topic -> all.add(topic.name()));
    all.addAll(ScenarioTopology.internalTopics(kafka, service));
  }

  /** Throws if Kafka does not answer, or does not allow it. */
  TopicLayout describe(Admin admin) throws ExecutionException, InterruptedException {
    Map<String, TopicDescription> found = new HashMap<>();
    denied.clear();
    for (var answer : admin.describeTopics(all).topicNameValues().entrySet()) {
      try {
        found.put(answer.getKey(), answer.getValue().get());
      } catch (ExecutionException e) {
        if (e.getCause() instanceof AuthorizationException) {
          if (optional.stream().noneMatch(topic -> topic.name().equals(answer.getKey()))) {
            throw new Refused(
                "this user may not describe the topic " + answer.getKey() + "; allow it");
          }
          denied.add(answer.getKey());
        } else if (!(e.getCause() instanceof UnknownTopicOrPartitionException)) {
          throw e;
        }
      }
    }
    return new TopicLayout(found);
  }

  /**
   * Creates what is missing and adds partitions. Throws if the topology cannot run.
   *
   * @param mayGrow whether all detectors on the event topic can cope with more partitions
   * @return whether anything changed, so that the layout is out of date
   */
  boolean repair(Admin admin, TopicLayout found, boolean mayGrow)
      throws ExecutionException, InterruptedException {
    problems.clear();
    boolean changed = false;
    for (TopicSpec topic : List.of(TopicSpec.events(kafka), TopicSpec.attacks(kafka))) {
      if (!found.has(topic.name())) {
        require(create(admin, topic));
        changed = true;
      }
    }
    for (OptionalTopic topic : optional) {
      if (denied.contains(topic.name())) {
        problems.add(
            "this user may not use the topic '%s', so %s; allow it"
                .formatted(topic.name(), topic.loss()));
      } else if (!found.has(topic.name())) {
        changed |= tolerate(create(admin, keptForAnHour(topic.name())));
      }
    }
    return changed || alignPartitions(admin, found, mayGrow);
  }

  /** What the last repair could not do, though the topology can run. */
  List<String> problems() {
    return List.copyOf(problems);
  }

  private TopicSpec keptForAnHour(String name) {
    String hour = Long.toString(Units.HOUR);
    return new TopicSpec(
        name, 1, kafka.topics().replicas(), Map.of("retention.ms", hour, "segment.ms", hour));
  }

  /** Kafka Streams starts only if the event topic and its counts have equally many partitions. */
  private boolean alignPartitions(Admin admin, TopicLayout found, boolean mayGrow)
      throws ExecutionException, InterruptedException {
    int events = found.partitions(kafka.eventsTopic());
    int counts = found.partitions(clientCounts);
    if (counts > events) {
      require(grow(admin, kafka.eventsTopic(), counts));
      return true;
    }
    if (counts > 0 && counts < events) {
      require(grow(admin, clientCounts, events));
      return true;
    }
    int wanted = kafka.topics().partitionsFor(events);
    return mayGrow && wanted > events && tolerate(grow(admin, kafka.eventsTopic(), wanted));
  }

  /** Gives why Kafka refused, or null. */
  private @Nullable String create(Admin admin, TopicSpec topic)
      throws ExecutionException, InterruptedException {
    try {
      topic.create(admin);
      return null;
    } catch (ExecutionException e) {
      return "the topic '"
          + topic.name()
          + "' is missing and could not be created ("
          + refusal(e)
          + "); create it";
    }
  }

  /** Gives why Kafka refused, or null. */
  private @Nullable String grow(Admin admin, String name, int partitions)
      throws ExecutionException, InterruptedException {
    try {
      admin.createPartitions(Map.of(name, NewPartitions.increaseTo(partitions))).all().get();
      LOG.info("The topic {} now has {} partitions", name, partitions);
      return null;
    } catch (ExecutionException e) {
      // Another instance was quicker.
      return e.getCause() instanceof InvalidPartitionsException
          ? null
          : "the topic '%s' needs %s partitions, which could not be added (%s); add them, or allow Alter on it"
              .formatted(name, partitions, refusal(e));
    }
  }

  private String refusal(ExecutionException failure) throws ExecutionException {
    if (failure.getCause() instanceof RetriableException) {
      throw failure;
    }
    return KafkaClients.reason(kafka, failure);
  }

  private static void require(@Nullable String refusal) {
    if (refusal != null) {
      throw new Refused(refusal);
    }
  }

  private boolean tolerate(@Nullable String refusal) {
    if (refusal != null) {
      problems.add(refusal);
    }
    return refusal == null;
  }
}
