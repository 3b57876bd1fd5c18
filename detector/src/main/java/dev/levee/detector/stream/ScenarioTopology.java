package dev.levee.detector.stream;

import dev.levee.core.config.KafkaConfig;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.Heartbeat;
import dev.levee.core.units.Units;
import dev.levee.detector.scenario.ClientStage;
import dev.levee.detector.scenario.DetectionSettings;
import dev.levee.detector.scenario.Evidence;
import dev.levee.detector.scenario.ServiceStage;
import dev.levee.detector.scenario.Signal;
import dev.levee.detector.scenario.SignalFormat;
import dev.levee.runtime.kafka.KafkaClients;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Events, by client, go to a client stage on each partition. Their signals, and the lifts on the
 * attack topic, meet on one partition, where the service stage writes attacks.
 *
 * <p>Heartbeats pass through both steps, and leave by a topic of their own. On the attack topic
 * they would reach users' consumers, and be read again at every start for as long as it keeps
 * records.
 *
 * <p>The first step also writes a summary of its refusals and challenges, to a topic that every
 * detector reads in place of the events.
 *
 * <p>Everything travels as bytes: a record that a deserializer throws on would stop the stream.
 */
final class ScenarioTopology {
  // These names become topics. A change that old state cannot survive takes a new version.
  private static final String CLIENTS = "clients-v1";
  private static final String GROUPS = "groups-v1";
  private static final String STANDINGS = "standings-v1";
  private static final String SIGNALS = "signals-v1";

  private static final byte[] JUDGE_KEY = {0};

  /** No attack has this key, since a target is printable text. */
  private static final byte[] HEARTBEAT_KEY = {1};

  private static final byte[] SUMMARY_KEY = {2};

  /** Events from further ahead are skipped, so a heartbeat from there must not come back either. */
  private static final long MAX_HEARTBEAT_AHEAD_MILLIS = Units.MINUTE;

  /**
   * An older one comes from a backlog, or from a clock so slow that its events count for nothing.
   */
  private static final long MAX_HEARTBEAT_AGE_MILLIS = 5 * Units.MINUTE;

  private static final Logger LOG = LoggerFactory.getLogger(ScenarioTopology.class);

  private final Supplier<DetectionSettings> policy;
  private final InstantSource clock;
  private final StreamMetrics metrics;

  ScenarioTopology(Supplier<DetectionSettings> policy, InstantSource clock, StreamMetrics metrics) {
    this.policy = policy;
    this.clock = clock;
    this.metrics = metrics;
  }

  static String heartbeatTopic(KafkaConfig kafka, String service) {
    return kafka.detectorId(service) + "-heartbeats-v1";
  }

  static String summaryTopic(KafkaConfig kafka, String service) {
    return kafka.detectorId(service) + "-refusals-v1";
  }

  /** The one internal topic that has a partition for each of the event topic's. */
  static String clientChangelog(KafkaConfig kafka, String service) {
    return kafka.detectorId(service) + "-" + CLIENTS + "-changelog";
  }

  /** The topics that Kafka Streams creates. */
  static List<String> internalTopics(KafkaConfig kafka, String service) {
    return Stream.of(
            CLIENTS + "-changelog",
            GROUPS + "-changelog",
            STANDINGS + "-changelog",
            SIGNALS + "-repartition")
        .map(name -> kafka.detectorId(service) + "-" + name)
        .toList();
  }

  /**
   * Heartbeats and summaries are dropped if their topic is missing: a write would stop the stream.
   */
  Topology build(KafkaConfig kafka, TopicLayout layout) {
    String heartbeats = heartbeatTopic(kafka, policy.get().service());
    String summaries = summaryTopic(kafka, policy.get().service());
    boolean hasHeartbeatTopic = layout.has(heartbeats);
    Serde<byte[]> bytes = Serdes.ByteArray();
    StreamsBuilder builder = new StreamsBuilder();
    for (String store : List.of(CLIENTS, GROUPS, STANDINGS)) {
      builder.addStateStore(StoredState.builder(store, policy.get().detector().maxTallies()));
    }
    KStream<byte[], byte[]> lifts =
        builder.stream(kafka.attacksTopic(), Consumed.with(bytes, bytes))
            .flatMap((key, value) -> liftIn(value));
    KStream<byte[], byte[]> firstStep =
        builder.stream(kafka.eventsTopic(), Consumed.with(bytes, bytes))
            .process(ClientProcessor::new, Named.as("lookout"), CLIENTS);
    if (layout.has(summaries)) {
      firstStep.filter((key, value) -> isSummary(key)).to(summaries, Produced.with(bytes, bytes));
    }
    firstStep
        .filterNot((key, value) -> isSummary(key))
        .merge(lifts)
        .repartition(Repartitioned.with(bytes, bytes).withName(SIGNALS).withNumberOfPartitions(1))
        .process(ServiceProcessor::new, Named.as("judge"), GROUPS, STANDINGS)
        .filter((key, value) -> hasHeartbeatTopic || !isHeartbeat(key))
        .to(
            (key, value, context) -> isHeartbeat(key) ? heartbeats : kafka.attacksTopic(),
            Produced.with(bytes, bytes));
    return builder.build();
  }

  private static boolean isHeartbeat(byte @Nullable [] key) {
    return Arrays.equals(key, HEARTBEAT_KEY);
  }

  private static boolean isSummary(byte @Nullable [] key) {
    return Arrays.equals(key, SUMMARY_KEY);
  }

  private boolean shouldReturn(Heartbeat heartbeat, long nowMillis) {
    long ageMillis = nowMillis - heartbeat.timeMillis();
    return heartbeat.service().equals(policy.get().service())
        && ageMillis >= -MAX_HEARTBEAT_AHEAD_MILLIS
        && ageMillis <= MAX_HEARTBEAT_AGE_MILLIS;
  }

  private List<KeyValue<byte[], byte[]>> liftIn(byte @Nullable [] record) {
    return AttackFormat.decode(record) instanceof AttackRecord.Lift lift
            && lift.service().equals(policy.get().service())
        ? List.of(KeyValue.pair(JUDGE_KEY, SignalFormat.encode(Signal.Lifted.of(lift))))
        : List.of();
  }

  /** Streams calls {@code init} again whenever it has rolled the stores back. */
  private abstract static class Step implements Processor<byte[], byte[], byte[], byte[]> {
    private Consumer<Record<byte[], byte[]>> work = record -> {};

    abstract Consumer<Record<byte[], byte[]>> open(ProcessorContext<byte[], byte[]> context);

    @Override
    public final void init(ProcessorContext<byte[], byte[]> context) {
      work = open(context);
    }

    @Override
    public final void process(Record<byte[], byte[]> record) {
      work.accept(record);
    }
  }

  private final class ClientProcessor extends Step {
    private @Nullable SummaryWriter openSummary;

    @Override
    Consumer<Record<byte[], byte[]>> open(ProcessorContext<byte[], byte[]> context) {
      ClientStage clientStage = new ClientStage(new StoredState(context, CLIENTS, clock));
      SummaryWriter summary = new SummaryWriter(context, SUMMARY_KEY, clock);
      openSummary = summary;
      return record -> {
        long nowMillis = clock.millis();
        EventFormat.Received received = EventFormat.decode(record.value());
        Heartbeat heartbeat = received == null ? Heartbeat.decode(record.value()) : null;
        if (heartbeat != null) {
          if (shouldReturn(heartbeat, nowMillis)) {
            context.forward(record.withKey(HEARTBEAT_KEY));
          }
          return;
        }
        ClientStage.ReadResult result =
            clientStage.read(
                policy.get(),
                received,
                nowMillis,
                signal ->
                    context.forward(
                        new Record<>(JUDGE_KEY, SignalFormat.encode(signal), record.timestamp())));
        if (metrics.read(result) == 1) {
          explain(result, received);
        }
        if (received != null && result == ClientStage.ReadResult.ACCEPTED) {
          metrics.reached(received.event().timeMillis(), nowMillis);
          summary.add(received.event(), nowMillis);
        }
      };
    }

    @Override
    public void close() {
      if (openSummary != null) {
        openSummary.close();
      }
    }

    private void explain(ClientStage.ReadResult result, EventFormat.@Nullable Received received) {
      if (received == null) {
        LOG.warn("The event topic holds records that are not Levee events; they are skipped");
      } else if (result == ClientStage.ReadResult.FUTURE) {
        LOG.warn(
            "Events dated over a minute ahead are skipped; check the clocks of the sidecars and this detector");
      } else if (result == ClientStage.ReadResult.OTHER_SERVICE) {
        LOG.info(
            "This detector serves '{}' and skips other services' events, such as those of '{}'; each service needs a detector with its name",
            policy.get().service(),
            Evidence.printable(received.event().request().service()));
      }
    }
  }

  private final class ServiceProcessor extends Step {
    @Override
    Consumer<Record<byte[], byte[]>> open(ProcessorContext<byte[], byte[]> context) {
      ServiceStage serviceStage =
          new ServiceStage(
              new StoredState(context, GROUPS, clock), new StoredState(context, STANDINGS, clock));
      return record -> {
        if (isHeartbeat(record.key())) {
          context.forward(record);
          return;
        }
        Signal signal = SignalFormat.decode(record.value());
        if (signal != null) {
          serviceStage.accept(
              policy.get(),
              signal,
              clock.millis(),
              attack -> {
                metrics.found(attack);
                context.forward(
                    new Record<>(
                        AttackFormat.key(attack),
                        AttackFormat.encode(attack),
                        record.timestamp(),
                        KafkaClients.cloudEventHeaders()));
              });
        }
      };
    }
  }
}
